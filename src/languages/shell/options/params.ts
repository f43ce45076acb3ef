import type { Param } from "../../../model/declaration.ts";
import { nameKey } from "../../../model/names.ts";
import { rawLiteral } from "../../../model/value.ts";
import { memoize } from "../../../util/memoize.ts";
import { truthOf } from "../../booleans.ts";
import { withEmptinessTest } from "../../params.ts";
import { defaultOf } from "../inputs.ts";
import { fallbackOf, literalOf, nameOf, type ShellFile, soleExpansion } from "../syntax.ts";
import type { Uses } from "../uses.ts";
import type { FoundOption } from "../walk-state.ts";
import { longestOf } from "./find.ts";

/** One value, and the arms that set it. */
interface Named {
  name: string;
  on?: FoundOption;
  off?: FoundOption;
}

/** The parameters that a script's option loops declare, and the variables that they stand for. */
export function optionParams(
  found: readonly FoundOption[],
  uses: Uses,
): { params: Param[]; targets: Set<string> } {
  const options = found.filter((option) => !isHelpOrVersion(option));
  const named = byName(options);
  const describe = usageDescriptions();
  const params = [...named.values()].flatMap((entry) => {
    const option = entry.on ?? entry.off;
    if (!option) return [];
    const spellings = entry.on?.flags.map(withoutDashes) ?? [];
    const aliases = [...new Set(spellings)].filter((alias) => isFreeAlias(alias, entry, named));
    const description = entry.on && describe(entry.on);
    const param = {
      name: entry.name,
      at: option.at,
      ...(aliases.length > 0 && { aliases }),
      ...(description && { description }),
      ...(option.form === "switch" ? switchParam(entry) : valueParam(option)),
    };
    const variable = option.target?.name;
    if (variable === undefined || !uses.isTested(variable) || uses.isCompared(variable)) return param;
    return withEmptinessTest(param, uses.isOnlyTested(variable));
  });
  // `--release) MODE=fast` is one way to set MODE, which may still come from outside.
  const direct = options.filter((option) => option.form !== "switch" || truthSetBy(option) !== undefined);
  return { params, targets: new Set(direct.flatMap(({ target }) => target?.name ?? [])) };
}

/** The `-v` of one option is not the `-V` of another, though as names they would be the same. */
function isFreeAlias(alias: string, entry: Named, named: ReadonlyMap<string, Named>): boolean {
  const other = named.get(nameKey(alias));
  return !other || (alias.length === 1 && other !== entry && other.name !== alias);
}

/** splat has help of its own, and a `version` in the context must not stop the script. */
function isHelpOrVersion({ flags, form, target, exits }: FoundOption): boolean {
  if (form !== "switch") return false;
  if (flags.some((flag) => /^--?(help|version)$/.test(flag))) return true;
  if (exits) return flags.some((flag) => /^--?(h|usage)$|^--v$/.test(flag));
  return !target && flags.includes("-h");
}

function byName(options: readonly FoundOption[]): Map<string, Named> {
  const longFlags = new Set(
    options.flatMap(({ flags, form }) => (form === "switch" ? flags.map(keyOf) : [])),
  );
  const setters = new Map<string | undefined, number>();
  for (const { target } of options) setters.set(target?.name, (setters.get(target?.name) ?? 0) + 1);

  const named = new Map<string, Named>();
  for (const option of options) {
    // `-o*` after `-o | --output` is one more way to write the same option.
    const same = options.find(
      ({ flags }) => flags.length > 1 && option.flags.every((flag) => flags.includes(flag)),
    );
    const { name, side } = nameFor(same ?? option, longFlags, setters.get(option.target?.name) === 1);
    const entry = named.get(nameKey(name)) ?? { name };
    named.set(nameKey(name), entry);
    entry[side] = preferred(entry[side], option);
    if (side === "on" && entry.on?.sent === option.sent) entry.name = name;
  }
  return named;
}

function nameFor(
  option: FoundOption,
  switches: ReadonlySet<string>,
  aloneSetsTarget: boolean,
): { name: string; side: "on" | "off" } {
  const spellings = option.flags.map(withoutDashes);
  const long = longestOf(spellings);
  const variable = option.target?.name.replace(/^_+/, "");
  if (long.length > 1) {
    const positive = /^no-?(.+)/.exec(long)?.[1];
    if (option.form === "switch" && positive && switches.has(nameKey(positive)))
      return { name: positive, side: "off" };
    // `-binarylog` sets `binary_log`, which shows where to split the name into words.
    const parted = variable && nameKey(variable) === nameKey(long) && !/[-_]/.test(long);
    return { name: parted ? variable : long.replaceAll(".", "-"), side: "on" };
  }
  const truth = option.form === "switch" ? truthSetBy(option) : undefined;
  if (!variable || (truth === undefined && !aloneSetsTarget)) return { name: long, side: "on" };
  return { name: variable, side: truth === false ? "off" : "on" };
}

/** Of `--out)` and `--out=*)`, one is enough: the one that stores a value, under all their spellings. */
function preferred(earlier: FoundOption | undefined, later: FoundOption): FoundOption {
  if (!earlier) return later;
  const better = (earlier.form === "switch" || earlier.exits) && later.form !== "switch" ? later : earlier;
  return { ...better, flags: [...earlier.flags, ...later.flags] };
}

function switchParam({ on, off }: Named): Partial<Param> {
  const channel = { via: "switch", ...(on && { on: on.sent }), ...(off && { off: off.sent }) } as const;
  const option = on ?? off;
  const initial = option?.initial?.text;
  const set = option && truthSetBy(option);
  const before = initial === "" ? false : truthOf(initial);
  if (set === undefined || before === undefined) return { type: "boolean", channel };
  return { type: "boolean", channel, default: rawLiteral(String((before === set) === (option === on))) };
}

function valueParam({ sent, form, collects, target, initial }: FoundOption): Partial<Param> {
  const channel = { via: "option", flag: sent, joined: form === "joined" } as const;
  if (collects) return { type: "list", items: "string", channel };
  const expansion = soleExpansion(initial?.written);
  const keepsOwn = expansion && nameOf(expansion) === target?.name;
  return { ...defaultOf(keepsOwn ? fallbackOf(expansion) : initial?.written), channel };
}

function truthSetBy({ target }: FoundOption): boolean | undefined {
  return target?.value.type === "Word" ? truthOf(literalOf(target.value)) : undefined;
}

function withoutDashes(flag: string): string {
  return flag.replace(/^-+/, "");
}

function keyOf(flag: string): string {
  return nameKey(withoutDashes(flag));
}

const LONGEST_LINE = 300;
/** In a comment, a here-document or an `echo`: flags, a wide gap, and words. */
const USAGE_LINE = /^\s*(?:#\s*|echo\s+(["'])\s*)?(--?\w\S*(?: \S+)*)(?:\s{2,}|\t)(?:[-:] )?([A-Za-z].*)$/;

/** Looks options up in the usage text of the file that has their loop. */
function usageDescriptions(): (option: FoundOption) => string | undefined {
  const descriptionsOf = memoize((file: ShellFile) => descriptionsIn(file.text));
  return ({ file, flags }) => {
    const descriptions = descriptionsOf(file);
    return flags.map((flag) => descriptions.get(flagKey(flag))).find(Boolean);
  };
}

function descriptionsIn(text: string): Map<string, string> {
  const descriptions = new Map<string, string>();
  for (const line of text.split("\n")) {
    const [, quote, flags, words] = (line.length < LONGEST_LINE && USAGE_LINE.exec(line)) || [];
    // An arm of the loop, or a continued command, can have the same shape.
    if (!flags || !words || /^[^(]*\)$/.test(flags) || /(;;|\\)$/.test(words)) continue;
    const description = (quote && words.endsWith(quote) ? words.slice(0, -1) : words).trim();
    for (const [flag] of flags.matchAll(/(?<![\w-])--?\w[\w-]*/g)) {
      if (!descriptions.has(flagKey(flag))) descriptions.set(flagKey(flag), description);
    }
  }
  return descriptions;
}

/** A loop that lower-cases its arguments spells `--binaryLog` as `-binarylog`. */
function flagKey(flag: string): string {
  const name = flag.replace(/^-+/, "");
  return name.length > 1 ? name.toLowerCase() : name;
}
