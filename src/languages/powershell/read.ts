import type { Declaration, Param } from "../../model/declaration.ts";
import { nameKey } from "../../model/names.ts";
import { error, type Problem, warning } from "../../model/problem.ts";
import { inferParameterUse } from "../booleans.ts";
import { missingFunction, warnOfSelfCall } from "../functions.ts";
import type { ScriptSource } from "../language.ts";
import { usableParams } from "../params.ts";
import type { Details } from "./call-data.ts";
import { listCommonParams } from "./common-params.ts";
import { createEnumLookup } from "./enums.ts";
import { readEnvironmentParams } from "./environment.ts";
import { type Callable, findFunction, findTopLevelCall, listFunctions } from "./function.ts";
import { readHelp } from "./help.ts";
import { findHelpers, openHelper } from "./helpers.ts";
import { findParamBlock, type ParamBlock } from "./param-block.ts";
import { createParam, hasExplicitPositions, listPositions, type ParamContext, setsOf } from "./parameter.ts";
import { openScript, type Script } from "./scan.ts";
import { isGroup, withoutLineEnds, wordOf } from "./tokens.ts";
import { VariableUses } from "./uses.ts";
import { isAssigned, walk } from "./walk.ts";

export function readPowerShell(source: ScriptSource): Declaration {
  const file = openScript(source.path, source.text);
  const loads = findHelpers(file, source);
  if (source.function !== undefined)
    return { ...readFunction(source.function, file, loads, source), ...loads };
  return { ...readCallable({ script: file, block: findParamBlock(file) }, file, source.partial), ...loads };
}

function readFunction(
  name: string,
  file: Script,
  loads: Pick<Declaration, "helpers" | "unresolvedImports">,
  source: ScriptSource,
): Declaration {
  const helpers = (loads.helpers ?? []).map((path) => openHelper(path, source.readHelper(path) ?? ""));
  for (const script of [file, ...helpers]) {
    const callable = findFunction(script, name);
    if (!callable) continue;
    const declaration = readCallable(callable, script, source.partial);
    const call = findTopLevelCall(file, name);
    if (call === undefined) return declaration;
    return {
      ...declaration,
      problems: [...(declaration.problems ?? []), warnOfSelfCall(name, file.placeOf(call))],
    };
  }
  const at = file.placeOf(file.fault?.offset ?? 0);
  if (!loads.unresolvedImports && !source.partial) {
    const names = [file, ...helpers].flatMap(listFunctions).map((found) => found.name);
    return missingFunction(name, names, at);
  }
  const hint =
    'The function gets the names that you pass, unchecked. To merge and check them, declare them under "params".';
  const unread = warning(`the function ${name} is not in the text that could be read`, {
    at,
    hint,
    wantsParams: true,
  });
  return { params: [], style: "named", takesAnyName: true, argsUnread: true, problems: [unread] };
}

/** `file` is the whole of the file that holds the script or function. */
function readCallable({ script, block }: Callable, file: Script, isPartial: boolean): Declaration {
  if (block?.fault) {
    const at = script.placeOf(block.fault.offset);
    const problems = [
      error(`the script's param() block is invalid: ${block.fault.message}`, {
        at,
        hint: "Fix the syntax; PowerShell cannot run the script either.",
      }),
    ];
    return { params: [], style: "named", problems };
  }

  const problems = unreadable(script, block, isPartial);
  const help = readHelp(script, block);
  const sets = block && setsOf(block);
  const context = { script, help, sets: sets?.names ?? [], membersOf: createEnumLookup(file), problems };
  const params = block ? paramsOf(block, context) : readEnvironmentParams(script);
  const details: Details = {
    types: block?.parameters.map(({ variable, type }) => [variable.name, type ?? "object"]) ?? [],
    setsExitCode: /\.SetShouldExit\(/i.test(script.text),
    readsInput: readsAutomatic(script, "input"),
  };
  return {
    ...(help.description && { description: help.description }),
    params,
    // With no param(), there is nothing for a named value to bind to.
    style: block ? "named" : "variables",
    ...(!(block && isAdvanced(block)) && readsAutomatic(script, "args") && { rest: true }),
    ...(block &&
      params.length > 0 && { parser: hasExplicitPositions(block) ? "powershell" : "powershell-implicit" }),
    ...(sets && { sets }),
    ...(script.tokens.some((token) => wordOf(token) === "dynamicparam") && { takesAnyName: true }),
    ...(problems.length > 0 && { problems }),
    details,
  };
}

function paramsOf(block: ParamBlock, context: ParamContext): Param[] {
  const { script, sets, problems } = context;
  const own = block.parameters.map((syntax) => createParam(syntax, context));
  noteBooleanUses(own, block, script);
  for (const [index, position] of listPositions(block, sets).entries()) {
    if (position !== undefined) (own[index] as Param).position = position;
  }
  const taken = new Set(own.map(({ name }) => nameKey(name)));
  const added = isAdvanced(block) ? listCommonParams(block, context) : [];
  const common = added.filter(({ name }) => !taken.has(nameKey(name)));
  return [...usableParams(own, problems), ...common];
}

function noteBooleanUses(params: readonly Param[], block: ParamBlock, script: Script): void {
  const untyped = params.filter(({ type }) => type === undefined);
  if (untyped.length === 0) return;
  const uses = new VariableUses(script);
  const afterDeclarations = block.parameters.at(-1)?.variable.end ?? 0;
  for (const param of untyped) {
    const booleanUse = inferParameterUse(uses.classify(param.name, afterDeclarations), param.default);
    if (booleanUse) param.booleanUse = booleanUse;
  }
}

/** An advanced script has no `$args`. */
function isAdvanced(block: ParamBlock): boolean {
  const attributes = [block, ...block.parameters].flatMap((owner) => owner.attributes);
  return attributes.some(({ name }) => name === "cmdletbinding" || name === "parameter");
}

/** Whether it reads the `$args` or `$input` of the script itself, before giving it a value of its own. */
function readsAutomatic(script: Script, variable: string): boolean {
  if (!new RegExp(`[$@{:]${variable}\\b`, "i").test(script.text)) return false;
  let reads = false;
  let assignedOnLine = Number.POSITIVE_INFINITY;
  walk(script.tokens, (spot) => {
    const { token, nested } = spot;
    if (token.kind !== "variable") return;
    const name = token.name.toLowerCase();
    if (name !== `script:${variable}` && (name !== variable || nested)) return;
    const { line } = script.placeOf(token.start);
    if (isAssigned(spot)) assignedOnLine = Math.min(assignedOnLine, line);
    else if (line <= assignedOnLine) reads = true;
  });
  return reads;
}

function unreadable(script: Script, block: ParamBlock | undefined, partial: boolean): Problem[] {
  const problems: Problem[] = [];
  const warn = (offset: number, message: string, hint?: string) =>
    problems.push(warning(message, { at: script.placeOf(offset), ...(hint && { hint }) }));

  if (script.fault && !partial)
    warn(script.fault.offset, `the script has a syntax error: ${script.fault.message}`);
  const code = withoutLineEnds(script.tokens);
  code.forEach((token, index) => {
    const next = code[index + 1];
    if (wordOf(token) === "dynamicparam" && isGroup(next, "{")) {
      const hint =
        'When the script is the only target, it gets unknown names unchecked. To check them, declare them under "params".';
      const details = { at: script.placeOf(token.start), hint, wantsParams: true };
      problems.push(warning("the parameters that DynamicParam adds cannot be read", details));
    } else if (!block && wordOf(token) === "param" && isGroup(next, "(")) {
      warn(
        token.start,
        "this param() declares nothing, because code comes before it",
        "Move param() to the top of the script.",
      );
    }
  });
  return problems;
}
