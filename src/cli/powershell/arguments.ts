// Turns the arguments of the module's `splat` function, which may be arrays, booleans or tables, into a command line.
import { nameKey } from "../../model/names.ts";
import { parseAddress } from "../../model/setting.ts";
import { toJson, toText, type Value } from "../../model/value.ts";
import { isOptionLike } from "../../splat/script-options.ts";
import type { ArgSchema } from "../parse/arg-schema.ts";
import { isAssignment, parseDashed } from "../parse/forms.ts";
import { optionsIn } from "../parse/split.ts";

/** Whether an argument means the same as its text, so that no tree is needed to spell it. */
export function isPlainText(arg: Value): arg is string {
  return typeof arg === "string" && !/,|^-.*:$/s.test(arg);
}

/** A value keeps its type where it follows the name of a parameter. Elsewhere it is spelled as for any program. */
export function spellArguments(args: readonly Value[], schema: ArgSchema | undefined): string[] {
  const takesValue = createNameTest(args, schema);
  const argv: string[] = [];
  let isAfterDashes = false;
  let flag: string | undefined;
  for (const arg of args) {
    const isAttached = flag?.endsWith(":") === true;
    if (flag === undefined || !(isAttached || (!isPlainText(arg) && takesValue(flag))))
      argv.push(...spellAlone(arg));
    else
      argv.splice(
        -1,
        1,
        ...spellAfterFlag(flag.replace(/:$/, ""), arg, !isAfterDashes && takesValue(flag), isAttached),
      );
    isAfterDashes ||= arg === "--";
    flag =
      !isAttached && typeof arg === "string" && isOptionLike(arg) && !arg.includes("=") ? arg : undefined;
  }
  return argv;
}

/** Tells whether a flag such as `-Tags` names a parameter of the run that takes a value. */
function createNameTest(args: readonly Value[], schema: ArgSchema | undefined): (flag: string) => boolean {
  if (!schema) return () => false;
  const targets = args
    .filter((arg) => typeof arg === "string")
    .filter((arg) => !isOptionLike(arg) && schema.isTarget(arg));
  for (const target of targets) schema.narrowTo(target);
  const script = targets[0] === undefined ? undefined : schema.scriptOf(targets[0]);
  const names = schema.namesIn(targets.length > 0 ? [...schema.nodesRunBy(targets)] : undefined);
  return (flag) => {
    const address = parseAddress(parseDashed(flag)?.address ?? "");
    if ("fault" in address || optionsIn(flag).length > 0) return false;
    const [spec] = schema.lookUp([address.name], address.scope)?.specs ?? [];
    if (!spec || !names.has(nameKey(spec.name))) return script?.declaration.takesAnyName === true;
    return spec.takesValue;
  };
}

function spellAfterFlag(flag: string, value: Value, asJson: boolean, isAttached: boolean): string[] {
  if (asJson) return [`${flag}:=${toJson(value)}`];
  // Only PowerShell's own syntax, `-Tags a,b`, has a form for a list.
  if (!isAttached && !/^-[^-]./.test(flag)) return [flag, ...spellAlone(value)];
  const text =
    value === null || typeof value === "boolean" ? `$${value}` : [value].flat().map(toText).join(",");
  return isAttached ? [`${flag}:${text}`] : [flag, text];
}

function spellAlone(arg: Value): string[] {
  if (arg === null) return [];
  if (typeof arg === "boolean") return [arg ? "True" : "False"];
  if (!Array.isArray(arg)) return [toText(arg)];
  const items = arg.flatMap(spellAlone);
  // PowerShell reads `tags=a,b` as an array too.
  const isOneArgument =
    items.length > 1 &&
    isAssignment(items[0] as string) &&
    !items.slice(1).some((item) => isAssignment(item) || isOptionLike(item));
  return isOneArgument ? [items.join(",")] : items;
}
