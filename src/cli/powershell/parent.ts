// Turns what a PowerShell parent handed to `Invoke-Splat` into settings.
import { globMatcher } from "../../model/glob.ts";
import { nameKey } from "../../model/names.ts";
import { error, SplatError } from "../../model/problem.ts";
import { parseAddress, type Setting } from "../../model/setting.ts";
import { POWERSHELL_CONSTANTS, RAW_NULL, rawLiteral, rawText, toRaw, type Value } from "../../model/value.ts";
import type { ArgSchema } from "../parse/arg-schema.ts";
import { type Dashed, parseDashed } from "../parse/forms.ts";
import type { NamedValue, ParentCall } from "./call-file.ts";

export function readParentSettings(parent: ParentCall, schema: ArgSchema): Setting[] {
  for (const target of parent.targets) schema.narrowTo(target);
  // A key that cannot be a name is one that no step takes.
  const toSettings = (values: readonly NamedValue[], details?: Partial<Setting>): Setting[] =>
    values.flatMap((named) => {
      const address = parseAddress(named.name);
      if ("fault" in address) return [];
      const value =
        "unsent" in named ? { value: RAW_NULL, unsentType: named.unsent } : { value: toRaw(named.value) };
      return { ...address, ...value, mayBeUnused: true, ...details };
    });

  const values = toSettings(parent.values);
  const isReplaced = ({ name }: Setting) =>
    values.some((other) => nameKey(other.name) === nameKey(name) && !other.scope && other.path.length === 0);
  const given = [...toSettings(parent.bound), ...readUndeclared(parent, schema)].filter(
    (one) => !isReplaced(one),
  );
  const all = [...toSettings(parent.defaults, { isDefault: true }), ...given, ...values];
  return filterByName(all, parent, schema).map((setting) => ({ ...setting, parent: parent.name }));
}

/** Reads `-Name value`, `-Name:value` and `-Switch`. */
function readUndeclared(call: ParentCall, schema: ArgSchema): Setting[] {
  const { name: parent, undeclared, markedNames = [] } = call;
  const dashedOf = (arg: Value | undefined) =>
    typeof arg === "string" ? parseDashed(schema.expandCommonAlias(arg)) : undefined;
  const settings: Setting[] = [];
  for (let index = 0; index < undeclared.length; index++) {
    const arg = undeclared[index] as Value;
    const dashed = dashedOf(arg);
    const address = parseAddress(dashed?.address ?? "");
    if (!dashed || "fault" in address) {
      const hint = "Name the argument, as in -Name VALUE, or declare a parameter for it.";
      throw new SplatError([error(`undeclared argument ${index + 1} of ${parent} has no name`, { hint })]);
    }
    const [spec] = schema.lookUp([address.name], address.scope)?.specs ?? [];
    const name = spec?.name ?? address.name;
    // In `-Flags '-O2'`, the quotes make a value of what looks like a name.
    const isQuoted = spec?.takesValue && markedNames.includes(index) && !markedNames.includes(index + 1);
    const isValue = dashed.isOpen || isQuoted || !dashedOf(undeclared[index + 1]);
    const hasNext = index + 1 < undeclared.length && isValue;
    const value = dashed.attached ?? (hasNext ? undeclared[++index] : undefined);
    settings.push({
      ...address,
      name,
      ...readValue(value, dashed),
      mayBeUnused: nameKey(name) === "verbose",
    });
  }
  return settings;
}

/** `pwsh -File` gives a script only text, in which commas and `$false` mean what they do on splat's command line. */
function readValue(value: Value | undefined, { flag }: Dashed): Pick<Setting, "value" | "typedAs"> {
  if (value === undefined) return { value: rawLiteral("true"), typedAs: "flag" };
  if (typeof value !== "string") return { value: toRaw(value) };
  const constant = POWERSHELL_CONSTANTS.get(value.toLowerCase());
  return constant
    ? { value: constant }
    : { value: rawText(value), typedAs: flag.startsWith("--") ? "word" : "powershell" };
}

/** Applies `-Include` and `-Exclude`. A step's id there is refused, since the step would not be left out. */
function filterByName(
  settings: readonly Setting[],
  { include, exclude }: ParentCall,
  schema: ArgSchema,
): Setting[] {
  const matches = (pattern: string, { name }: Setting) => globMatcher(nameKey(pattern))(nameKey(name));
  const isStep = (pattern: string) => schema.isTarget(pattern) && !schema.namesIn().has(nameKey(pattern));
  const step = [...include, ...exclude].find(
    (pattern) => isStep(pattern) && !settings.some((one) => matches(pattern, one)),
  );
  if (step !== undefined) {
    const hint = "To choose steps, name them as targets: Invoke-Splat build, test.";
    throw new SplatError([
      error(`-Include and -Exclude take the names of values, but "${step}" is a target`, { hint }),
    ]);
  }
  const isListed = (patterns: readonly string[], setting: Setting) =>
    patterns.some((pattern) => matches(pattern, setting));
  return settings.filter(
    (one) => (include.length === 0 || isListed(include, one)) && !isListed(exclude, one),
  );
}
