// Turns the arguments of the module's `splat` function, which may be arrays, booleans or tables, into a command line.
import { nameKey } from "../../model/names.ts";
import { error, ignoreUserError, SplatError } from "../../model/problem.ts";
import { parseAddress } from "../../model/setting.ts";
import { POWERSHELL_CONSTANTS, toJson, toText, type Value } from "../../model/value.ts";
import type { World } from "../../model/world.ts";
import { findOption, isOptionLike, isPowerShell } from "../../splat/script-options.ts";
import type { ArgSchema, TargetScript } from "../parse/arg-schema.ts";
import { isAssignment, parseDashed } from "../parse/forms.ts";
import { optionsIn, splitLine } from "../parse/split.ts";
import { parseValues } from "../parse/values.ts";
import type { CallFile } from "./call-file.ts";

/** Whether an argument means the same as its text, so that no tree is needed to spell it. */
export function isPlainText(arg: Value): arg is string {
  return typeof arg === "string" && !/,|^-.*:$/s.test(arg) && !POWERSHELL_CONSTANTS.has(arg.toLowerCase());
}

/** In `-Flags '--help'`, the quotes make a value of what looks like an option. */
export function mayBeQuotedValue({ args, quoted }: CallFile, index: number): boolean {
  const [flag, arg] = [args[index - 1], args[index]];
  const areDashed = [flag, arg].every((one) => typeof one === "string" && isOptionLike(one));
  return areDashed && quoted?.includes(index) === true && optionsIn(flag as string).length === 0;
}

/** A value keeps its type where it follows the name of a parameter. Elsewhere it is spelled as for any program. */
export function spellArguments(call: CallFile, schema: ArgSchema | undefined, world: World): string[] {
  const { args, commaWords } = call;
  const takesValue = createNameTest(args, schema);
  // A program's `--color` may do without a value. With no tree yet, a value must not be read as an option.
  const needsValue = (flag = "") => /^-\w/.test(flag) && (!schema || takesValue(flag));
  const argv: string[] = [];
  let isAfterDashes = false;
  let flag: string | undefined;
  let target: string | undefined;
  let script: TargetScript | undefined;
  for (const [index, arg] of args.entries()) {
    const isAttached = flag?.endsWith(":") === true;
    const isQuotedValue: boolean = !isAfterDashes && mayBeQuotedValue(call, index) && needsValue(flag);
    if (flag !== undefined && (isAttached || isQuotedValue || (!isPlainText(arg) && takesValue(flag)))) {
      const asJson = isQuotedValue || (!isAfterDashes && takesValue(flag));
      argv.splice(-1, 1, ...spellAfterFlag(flag.replace(/:$/, ""), arg, asJson, isAttached));
    } else if (script?.takesArguments) {
      argv.push(...spellForScript(arg, script, commaWords?.includes(index) === true));
    } else argv.push(...spellAlone(arg));
    if (schema && target === undefined && typeof arg === "string" && endsWithTarget(argv, schema, world)) {
      target = arg;
      script = schema.scriptOf(target);
    }
    isAfterDashes ||= arg === "--" && !isQuotedValue;
    const isFlag =
      !isAttached && !isQuotedValue && typeof arg === "string" && isOptionLike(arg) && !arg.includes("=");
    flag = isFlag ? inFull(arg, isAfterDashes ? undefined : script, schema) : undefined;
  }
  return argv;
}

/** A step's name may also be the value of an option, as in `--skip lint`, so the parser decides. */
function endsWithTarget(argv: readonly string[], schema: ArgSchema, world: World): boolean {
  const parsed = ignoreUserError(() => parseValues(splitLine(argv), schema, world));
  return parsed?.targets.includes(argv.at(-1) as string) === true;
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

/** `-Ta` for a PowerShell script's `-Tags`. Any other flag stays as it is. */
function inFull(flag: string, script: TargetScript | undefined, schema: ArgSchema | undefined): string {
  const [, name, colon] = /^-(\w+)(:?)$/.exec(flag) ?? [];
  if (!name || !script || !isPowerShell(script.declaration)) return flag;
  if (optionsIn(flag).length > 0 || schema?.lookUp([name])) return flag;
  const param = findOption(flag, script);
  return param ? `-${param.name}${colon}` : flag;
}

function spellAfterFlag(flag: string, value: Value, asJson: boolean, isAttached: boolean): string[] {
  if (asJson) return [`${flag}:=${toJson(value)}`];
  // Only PowerShell's own syntax, `-Tags a,b`, has a form for a list.
  if (!isAttached && !/^-[^-]./.test(flag)) return [flag, ...spellAlone(value)];
  const text =
    value === null || typeof value === "boolean" ? `$${value}` : [value].flat().map(toText).join(",");
  return isAttached ? [`${flag}:${text}`] : [flag, text];
}

/** PowerShell gives a program `a,b` as one argument, and gives a script an array as one value. */
function spellForScript(arg: Value, script: TargetScript, isCommaWord: boolean): string[] {
  const items = spellAlone(arg);
  if (items.length < 2) return items;
  if (!isPowerShell(script.declaration)) return isCommaWord ? [items.join(",")] : items;
  if (script.takesRest) return items;
  const hint = "Put the parameter's name before the array, as in -Name a,b.";
  throw new SplatError([error(`an array cannot be passed to ${script.step.id} by position`, { hint })]);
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
