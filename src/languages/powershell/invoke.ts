import type { Declaration } from "../../model/declaration.ts";
import { variableName } from "../../model/names.ts";
import { assetPath } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import type { Problem } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import type { InstalledProgram, ScriptProgram } from "../../model/tree.ts";
import { POWERSHELL_CONSTANTS, toText, type Value } from "../../model/value.ts";
import { type DeliveryError, deliveryProblem } from "../deliver/limits.ts";
import { buildVariables } from "../deliver/variables.ts";
import type { Argument, Call } from "../language.ts";
import {
  callData,
  type Details,
  encode,
  type Lines,
  list,
  parameterWord,
  readCredential,
} from "./call-data.ts";
import { choosePowerShell, powerShellVariables, startPowerShell } from "./start.ts";
import { dotnetType, integerRange } from "./types.ts";

/** No script can declare this name, so PowerShell leaves an argument that is marked with it in `$args`. */
const NO_PARAMETER = "word after --";
const COMMON_PARAMETER = /^(verbose|debug|whatif|confirm|(error|warning|information|progress)action)$/;

type PowerShellCall = Omit<Call, "program"> & { program: ScriptProgram | InstalledProgram };

export function invokePowerShell(call: PowerShellCall, problems: Problem[]): Invocation {
  const { program, declaration, strict, world } = call;
  const { types = [], setsExitCode = false, readsInput = false } = (declaration.details ?? {}) as Details;
  const written = new Map(types);

  const canBind = createBindTest(declaration, written);
  const sent = call.named.filter(canBind).map((argument) => respell(argument, written));
  const others = call.named.filter((argument) => !canBind(argument)).map(asVariable);
  const named = sent.map(({ param, value }): [string, Lines] => {
    const type = dotnetType(written.get(param.name) ?? "object");
    const fault = checkValue(value, type.name);
    if (fault) problems.push(deliveryProblem(param, fault));
    const joins = param.rest && Array.isArray(value) && type.name === "string" && !type.list;
    return [param.name, encode(joins ? value.map(toText).join(" ") : value, type.name, call.secureTexts)];
  });
  const { path, decoded } = program.kind === "script" ? program : {};
  const data = callData(
    named,
    [
      ["path", encode(path ?? null)],
      ["function", encode(program.function ?? null)],
      ["decoded", encode(decoded ?? null)],
      ["words", list(encodeRestArgs(call, written))],
      ["strict", encode(strict)],
      ["setsExitCode", encode(setsExitCode)],
      ["readsInput", encode(readsInput)],
      ["isPs1", encode(/\.ps1$/i.test(path ?? ""))],
    ],
    sent.some(({ param }) => param.secret) || Boolean(call.secureTexts?.length),
  );

  const called = [path, program.function].filter((part) => part !== undefined);
  const interpreter = choosePowerShell(program, world);
  return {
    argv: [...startPowerShell(program, world), assetPath("call.ps1", world)],
    shown: [...interpreter, ...called, ...sent.flatMap(shownArgs), ...call.args],
    env: { ...powerShellVariables(interpreter, world), ...buildVariables(others, world.os, problems) },
    ...data,
  };
}

/**
 * Returns a test for whether the script has a parameter for a value. An entry may declare names that the script
 * lacks.
 */
function createBindTest(
  { params, rest, takesAnyName }: Declaration,
  declared: ReadonlyMap<string, string>,
): (argument: Argument) => boolean {
  const isOpen = rest || params.some((param) => param.rest) || takesAnyName;
  return ({ param }) =>
    isOpen || declared.has(param.name) || param.common || COMMON_PARAMETER.test(param.key);
}

function asVariable({ param, value }: Argument): Argument {
  return { param: { ...param, channel: { via: "variable", variable: variableName(param.name) } }, value };
}

/** PowerShell ignores case but not dashes, so an entry's `out-dir` is sent as `OutDir`. */
function respell({ param, value }: Argument, declared: ReadonlyMap<string, string>): Argument {
  if (declared.has(param.name)) return { param, value };
  const name = param.name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
  return { param: { ...param, name }, value };
}

function checkValue(value: Value, type: string): DeliveryError | undefined {
  if (Array.isArray(value)) return value.map((item) => checkValue(item, type)).find(Boolean);
  if (type === "scriptblock" && value !== null) {
    return {
      clause: "cannot be sent to a [scriptblock], because a value is never run as code",
      hint: "Keep the parameter's default, or call the script from another script.",
    };
  }
  if (type === "pscredential" && value !== null && typeof value === "object" && !readCredential(value)) {
    return {
      clause: "must have a username and a password, and no other key",
      hint: "Give NAME.username=… and NAME.password=….",
    };
  }
  const range = integerRange(type);
  if (!range || (typeof value !== "number" && typeof value !== "bigint")) return undefined;
  const [least, greatest] = range;
  if (value >= least && value <= greatest) return undefined;
  return {
    clause: `does not fit in [${type}], which holds ${least} to ${greatest}`,
    hint: "Give a number in that range, or declare a wider type in the script.",
  };
}

/**
 * If the script reads `$args`, all the arguments must reach it: none may name a parameter, or fill one by
 * position.
 */
function encodeRestArgs(
  { args, named, declaration }: PowerShellCall,
  types: ReadonlyMap<string, string>,
): Lines[] {
  const sent = new Set(named.map(({ param }) => param.name));
  const hasGap = [...types].some(([name, type]) => !sent.has(name) && dotnetType(type).name !== "switch");
  const names = [...types.keys(), ...declaration.params.flatMap(({ aliases }) => aliases ?? [])];
  const isOwn = (prefix: string) =>
    declaration.rest && names.some((name) => name.toLowerCase().startsWith(prefix.toLowerCase()));

  return args.flatMap((word) => {
    const [, name, attached] = /^-([a-z_]\w*):(.+)$/is.exec(word) ?? [];
    if (name && attached && declaration.takesAnyName) {
      const constant = POWERSHELL_CONSTANTS.get(attached.toLowerCase());
      return [parameterWord(`-${name}:`, name), encode(constant ? plainValue(constant) : attached)];
    }
    // `-Force` keeps its meaning for a command that the script hands `@args` to.
    if (/^-[a-z_]\w*$/i.test(word) && !isOwn(word.slice(1))) return [parameterWord(word, word.slice(1))];
    return [hasGap && declaration.rest ? parameterWord(word, NO_PARAMETER) : encode(word)];
  });
}

function shownArgs({ param, value }: Argument): string[] {
  const flag = `-${param.name}`;
  if (value === true) return [flag];
  if (value === false || value === null) return [`${flag}:$${value}`];
  const isPlainList =
    Array.isArray(value) && value.length > 0 && value.every((item) => typeof item !== "object");
  return [flag, isPlainList ? value.map(toText).join(",") : toText(value)];
}
