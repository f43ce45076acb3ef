// Reads one option of a script's command line, as the script's own parser would.

import type { Declaration } from "../model/declaration.ts";
import type { TypedParam } from "../model/plan.ts";
import type { Setting } from "../model/setting.ts";
import { POWERSHELL_CONSTANTS, rawLiteral, rawText } from "../model/value.ts";

/** A script's command line, as far as it was read. */
export interface ScriptInterface {
  params: readonly TypedParam[];
  declaration: Declaration;
}

/** One occurrence of a parameter on a script's command line. */
export interface ScriptValue extends Pick<Setting, "value" | "typedAs"> {
  param: TypedParam;
}

export interface OptionMatch {
  /** Bundled letters give several. */
  values: ScriptValue[];
  /** How many arguments the option took up. */
  length: number;
}

interface Flag {
  param: TypedParam;
  spelling: string;
  isNegation?: boolean;
}

/** PowerShell prefers these whole names to the start of a declared one. */
const COMMON_PARAMETER =
  /^(debug|verbose|whatif|confirm|out(variable|buffer)|ea|ev|wa|wv|ia|iv|ov|ob|db|vb|pv)$/;

/** A negative number and a lone dash are values. */
export function isOptionLike(arg: string): boolean {
  return /^-(?!\.?\d|$)/.test(arg);
}

export function isPowerShell({ parser }: Declaration): boolean {
  return parser === "powershell" || parser === "powershell-implicit";
}

/** Whether the script accepts arguments that it does not declare. */
export function acceptsAnyArgument({ params, declaration }: ScriptInterface): boolean {
  const takesAny = ({ rest, channel }: TypedParam) =>
    rest && (channel.via !== "positional" || channel.remainder);
  return Boolean(declaration.rest || declaration.argsUnread) || params.some(takesAny);
}

/** The parameter that an argument such as `--out=x` or `-ofile` starts with, if the script declares one. */
export function findOption(arg: string, script: ScriptInterface): TypedParam | undefined {
  if (isPowerShell(script.declaration)) return findPowerShellParam(arg.split(":")[0] ?? "", script.params);
  return (findFlag(arg.split("=")[0] ?? "", script) ?? findFlag(arg.slice(0, 2), script))?.param;
}

/** Whether an argument is a letter that the script declares in the other case. Its parser tells `-V` from `-v`. */
export function hasOtherCase(arg: string, script: ScriptInterface): boolean {
  if (!/^-[a-z]$/i.test(arg) || isPowerShell(script.declaration)) return false;
  const other = arg === arg.toLowerCase() ? arg.toUpperCase() : arg.toLowerCase();
  return findFlag(other, script) !== undefined;
}

/** Reads the option at `args[index]`. Undefined if it is not declared, or cannot be read with certainty. */
export function readOption(
  args: readonly string[],
  index: number,
  script: ScriptInterface,
): OptionMatch | undefined {
  const arg = args[index] as string;
  const { declaration } = script;
  if (!declaration.parser) return undefined;
  if (isPowerShell(declaration)) return readPowerShellOption(arg, args[index + 1], script.params);

  const whole = findFlag(arg, script);
  if (whole) return readSeparateValues(whole, args, index);
  const [, name = "", attached = ""] = /^(-[^=]+)=(.*)$/s.exec(arg) ?? [];
  const joined = name.length > 2 ? findFlag(name, script) : undefined;
  if (joined) return readAttachedValue(joined, attached, declaration);
  return !arg.startsWith("--") && allowsShorthand(declaration) ? readLetters(args, index, script) : undefined;
}

/**
 * Whether `-ab`, `-oFILE` and `--out=FILE` mean declared options. In a script that passes unknown arguments on, they
 * do only if its parser is known to read them so, and every option was read.
 */
function allowsShorthand({ parser, rest, problems = [] }: Declaration): boolean {
  return !rest || (parser !== "loop" && !problems.some(({ wantsParams }) => wantsParams));
}

function listFlags(param: TypedParam): Flag[] {
  const { channel, aliases = [] } = param;
  if (channel.via !== "option" && channel.via !== "count" && channel.via !== "switch") return [];
  const main = channel.via === "switch" ? channel.on : channel.flag.replace(/=$/, "");
  const others = aliases.flatMap((alias) =>
    alias.length === 1 ? [`-${alias}`] : [`--${alias}`, `-${alias}`],
  );
  // A switch that is sent as `--debug=true` takes a value under any other spelling.
  const spellings = main === undefined || main.includes("=") ? [] : [main, ...others];
  const flags: Flag[] = spellings.map((spelling) => ({ param, spelling }));
  if (channel.via === "switch" && channel.off) flags.push({ param, spelling: channel.off, isNegation: true });
  return flags;
}

function findFlag(name: string, { params, declaration }: ScriptInterface): Flag | undefined {
  const flags = params.flatMap(listFlags);
  const exact = flags.find(({ spelling }) => spelling === name);
  const mayAbbreviate = declaration.parser === "argparse" && !declaration.rest && name.startsWith("--");
  if (exact || !mayAbbreviate || "--help".startsWith(name) || "--version".startsWith(name)) return exact;
  const matches = flags.filter(({ spelling }) => spelling.startsWith(name));
  return matches.length === 1 ? matches[0] : undefined;
}

function readSeparateValues(
  { param, isNegation }: Flag,
  args: readonly string[],
  index: number,
): OptionMatch | undefined {
  const { channel, count } = param;
  if (channel.via !== "option") {
    return { values: [{ param, value: rawLiteral(String(!isNegation)), typedAs: "flag" }], length: 1 };
  }
  const most = channel.many ? (count?.max ?? Number.POSITIVE_INFINITY) : 1;
  let end = index + 1;
  while (end < args.length && end - index <= most && !isOptionLike(args[end] as string)) end++;
  const texts = args.slice(index + 1, end);
  if (channel.many)
    return { values: [{ param, value: { kind: "list", items: texts.map(rawText) } }], length: end - index };
  const text = texts[0] ?? channel.bareValue;
  return text === undefined ? undefined : { values: [textValue(param, text)], length: end - index };
}

function readAttachedValue({ param }: Flag, text: string, declaration: Declaration): OptionMatch | undefined {
  const { channel } = param;
  if (channel.via !== "option" || !(channel.joined || allowsShorthand(declaration))) return undefined;
  return { values: [textValue(param, text)], length: 1 };
}

/** `-mt web` and `-oFILE`: switches, and then at most one option that takes a value. */
function readLetters(
  args: readonly string[],
  index: number,
  script: ScriptInterface,
): OptionMatch | undefined {
  const arg = args[index] as string;
  const values: ScriptValue[] = [];
  for (let position = 1; position < arg.length; position++) {
    const flag = findFlag(`-${arg[position]}`, script);
    if (!flag) return undefined;
    const takesValue = flag.param.channel.via === "option";
    const remainder = arg.slice(position + 1);
    // Parsers disagree on whether the value of `-o=x` includes the `=`.
    if (takesValue && remainder.startsWith("=")) return undefined;
    if (takesValue && remainder) return { values: [...values, textValue(flag.param, remainder)], length: 1 };
    const match = readSeparateValues(flag, args, index);
    if (!match) return undefined;
    values.push(...match.values);
    if (takesValue) return { values, length: match.length };
  }
  return { values, length: 1 };
}

function textValue(param: TypedParam, text: string): ScriptValue {
  return { param, value: rawText(text), typedAs: "word" };
}

export function powerShellValue(param: TypedParam, text: string): ScriptValue {
  const constant = POWERSHELL_CONSTANTS.get(text.toLowerCase());
  return constant ? { param, value: constant } : { param, value: rawText(text), typedAs: "powershell" };
}

/** Whether an argument is the `0` or `1` that PowerShell gives to the `[bool]` parameter before it. */
export function isBoolDigit(arg: unknown, param: TypedParam | undefined): boolean {
  return param?.dotnetType === "bool" && (arg === "0" || arg === "1");
}

function readPowerShellOption(
  arg: string,
  next: string | undefined,
  params: readonly TypedParam[],
): OptionMatch | undefined {
  const [, flag = arg, attached] = /^([^:]+):(.*)$/s.exec(arg) ?? [];
  const param = findPowerShellParam(flag, params);
  if (!param) return undefined;
  if (attached) return { values: [powerShellValue(param, attached)], length: 1 };
  // A [bool] takes the next argument and a [switch] does not, but both have the type boolean here.
  const isBooleanNext = /^(\$(true|false)|True|False)$/i.test(next ?? "") || isBoolDigit(next, param);
  if (param.type === "boolean" && attached === undefined && !isBooleanNext) {
    return { values: [{ param, value: rawLiteral("true"), typedAs: "flag" }], length: 1 };
  }
  return next === undefined || isOptionLike(next)
    ? undefined
    : { values: [powerShellValue(param, next)], length: 2 };
}

/** PowerShell ignores case, and accepts the start of a name if only one parameter has it. */
function findPowerShellParam(flag: string, params: readonly TypedParam[]): TypedParam | undefined {
  const typed = flag.replace(/^--?/, "").toLowerCase();
  const named = params.filter(({ channel }) => channel.via === "named");
  const namesOf = ({ name, aliases = [] }: TypedParam) => [name, ...aliases].map((one) => one.toLowerCase());
  const exact =
    named.find((param) => namesOf(param).includes(typed)) ??
    named.find(({ commonAlias }) => commonAlias === typed && !flag.startsWith("--"));
  if (exact || typed === "" || COMMON_PARAMETER.test(typed)) return exact;
  const matches = named.filter(
    (param) => !param.common && namesOf(param).some((name) => name.startsWith(typed)),
  );
  return matches.length === 1 ? matches[0] : undefined;
}
