import { OPTIONS, type Option, spell } from "../../cli/options.ts";
import { isReserved, optionsIn } from "../../cli/parse/split.ts";
import type { ParamOverview } from "../../model/overview.ts";
import { toText } from "../../model/value.ts";
import type { World } from "../../model/world.ts";
import type { Line } from "./line.ts";
import { type CompletionSource, loadCompletionSource } from "./source.ts";

export interface Candidate {
  /** The whole word, unquoted. */
  word: string;
  description?: string;
}

/**
 * The shell completes paths, since it knows `~` and its variables. `lead` is what precedes the path:
 * `--values=`.
 */
export type Suggestion =
  { kind: "words"; candidates: Candidate[] } | { kind: "files" | "folders"; lead: string };

type Values = Candidate[] | "files" | "folders";

/** `--name=`, `STEP:name=` or `-Name:`, but not the `=` of a cell. */
const LEAD = /^(?:-[^-=:][^=:]*:|(?:[^=[]|\[[^\]]*\])+=)/;

/** The completions for the end of a line. */
export async function suggest({ before, current }: Line, world: World): Promise<Suggestion> {
  if (before.includes("--")) return { kind: "files", lead: "" };
  const lead = LEAD.exec(current)?.[0] ?? "";
  const flag = lead ? lead.slice(0, -1) : (before.at(-1) ?? "");
  const isOpen = !lead && /^-[^=]+$/.test(flag);
  const option = lead || isOpen ? optionWithValue(flag) : undefined;
  const address = flag.replace(/^--?|:$/g, "");

  const previous = isOpen ? await loadCompletionSource(before.slice(0, -1), world) : undefined;
  const waits = isReserved(flag) ? option !== undefined : previous?.takesValue(address);
  const takesValue = isOpen && !current.startsWith("--") && waits;
  const source = takesValue ? previous : await loadCompletionSource(before, world);
  if (lead || takesValue) {
    const values = option
      ? optionValues(option, source, current.slice(lead.length))
      : paramValues(source?.param(address));
    if (typeof values === "string") return { kind: values, lead };
    return matching(
      current,
      values.map((value) => ({ ...value, word: lead + value.word })),
    );
  }
  if (current.startsWith("-")) return matching(current, flags(current, source));
  const targets = matching(current, source ? bareWords(current, source) : []);
  return targets.candidates.length === 0 && /[\\/.~]/.test(current) ? { kind: "files", lead: "" } : targets;
}

function optionWithValue(flag: string): Option | undefined {
  const given = optionsIn(flag).at(-1);
  return given?.option.value && given.value === undefined ? given.option : undefined;
}

function optionValues(
  { name, value, choices }: Option,
  source: CompletionSource | undefined,
  typed: string,
): Values {
  if (choices) return choices.map((word) => ({ word }));
  if (value === "FILE") return "files";
  if (value === "DIR") return "folders";
  if (!source) return [];
  if (value === "STEP" || value === "GLOB") return [...ids(source), ...cells(typed, source)];
  if (name === "profile") return source.whole.profiles.map((word) => ({ word }));
  if (name === "explain")
    return source.params().map(({ name, description }) => ({ word: name, description }));
  return [];
}

function paramValues(param: ParamOverview | undefined): Values {
  if (!param || param.secret) return [];
  if (param.choices) return param.choices.map((choice) => ({ word: toText(choice) }));
  const type = param.type === "list" ? (param.items ?? "any") : param.type;
  if (type === "boolean") return [{ word: "true" }, { word: "false" }];
  // Most scripts take their paths as plain text.
  return type === "path" || type === "string" || type === "any" ? "files" : [];
}

function flags(current: string, source: CompletionSource | undefined): Candidate[] {
  const params = source?.params() ?? [];
  if (/^-[^-]/.test(current)) {
    const spelled = params.map(({ name, description }) => ({ word: `-${pascalCase(name)}`, description }));
    return spelled.filter(({ word }) => !isReserved(word));
  }
  const own = params
    .filter(({ name }) => !isReserved(`--${name}`))
    .flatMap(({ name, type, description }) => {
      const negated = type === "boolean" && current.startsWith("--no") ? [`--no-${name}`] : [];
      return [`--${name}`, ...negated].map((word) => ({ word, description }));
    });
  return [...own, ...OPTIONS.map((option) => ({ word: spell(option), description: option.description }))];
}

function pascalCase(name: string): string {
  return name.replace(/(?:^|-)(.)/gu, (_, first: string) => first.toUpperCase());
}

/** Suggests ids or, if none matches, cells, `name=` and `STEP:name=`. */
function bareWords(current: string, source: CompletionSource): Candidate[] {
  const plain = ids(source);
  if (matching(current, plain).candidates.length > 0 || current === "") return plain;
  const scope = current.slice(0, current.lastIndexOf(":") + 1);
  if (!scope && current.includes("[")) return cells(current, source);
  const params = scope ? source.params([scope.slice(0, -1)]) : source.params();
  return params.map(({ name, description }) => ({ word: `${scope}${name}=`, description }));
}

/** They are offered only once their bracket is typed. */
function cells(typed: string, source: CompletionSource): Candidate[] {
  const bracket = typed.indexOf("[");
  return bracket === -1 ? [] : source.cells(typed.slice(0, bracket)).map((word) => ({ word }));
}

function ids({ whole }: CompletionSource): Candidate[] {
  const nodes = whole.steps.flatMap((step) => [
    ...step.groups.flatMap((id) => whole.groups.get(id) ?? []),
    step,
  ]);
  return nodes.map(({ id, description }) => ({ word: id, description }));
}

/** Matches case-sensitively if possible, and otherwise ignores case. No shell can list a control character. */
function matching(current: string, all: readonly Candidate[]): Extract<Suggestion, { kind: "words" }> {
  const distinct = [...new Map(all.map((candidate) => [candidate.word, candidate])).values()];
  const listable = distinct.filter(({ word }) => word !== "" && !/\p{Cc}/u.test(word));
  const exact = listable.filter(({ word }) => word.startsWith(current));
  const folded = listable.filter(({ word }) => word.toLowerCase().startsWith(current.toLowerCase()));
  return { kind: "words", candidates: exact.length > 0 ? exact : folded };
}
