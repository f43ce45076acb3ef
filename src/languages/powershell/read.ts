import type { Declaration, Param } from "../../model/declaration.ts";
import { nameKey } from "../../model/names.ts";
import { error, type Problem, warning } from "../../model/problem.ts";
import { inferParameterUse } from "../booleans.ts";
import type { ScriptSource } from "../language.ts";
import { usableParams } from "../params.ts";
import type { Details } from "./call-data.ts";
import { environmentOf } from "./environment.ts";
import { type Help, helpOf } from "./help.ts";
import { findHelpers } from "./helpers.ts";
import { isOn, type ParamBlock, paramBlockOf } from "./param-block.ts";
import { hasExplicitPositions, listPositions, paramOf, setsOf } from "./parameter.ts";
import { openScript, type Script } from "./scan.ts";
import { isGroup, withoutLineEnds, wordOf } from "./tokens.ts";
import { VariableUses } from "./uses.ts";
import { isAssigned, walk } from "./walk.ts";

export function readPowerShell(source: ScriptSource): Declaration {
  const script = openScript(source.path, source.text);
  const block = paramBlockOf(script);
  if (block?.fault) {
    const at = script.placeOf(block.fault.offset);
    const problems = [error(`its param() block is broken: ${block.fault.message}`, { at })];
    return { params: [], style: "named", problems };
  }

  const problems = unreadable(script, block, source.partial);
  const help = helpOf(script, block);
  const sets = block && setsOf(block);
  const params = block ? paramsOf(block, script, help, sets?.names ?? [], problems) : environmentOf(script);
  const details: Details = {
    types: block?.parameters.map(({ variable, type }) => [variable.name, type ?? "object"]) ?? [],
    setsExitCode: /\.SetShouldExit\(/i.test(script.text),
    readsInput: readsAutomatic(script, "input"),
    hasDynamicParams: script.tokens.some((token) => wordOf(token) === "dynamicparam"),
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
    ...findHelpers(script, source),
    ...(problems.length > 0 && { problems }),
    details,
  };
}

function paramsOf(
  block: ParamBlock,
  script: Script,
  help: Help,
  sets: string[],
  problems: Problem[],
): Param[] {
  const own = block.parameters.map((syntax) => paramOf(syntax, { script, help, sets, problems }));
  noteBooleanUses(own, block, script);
  for (const [index, position] of listPositions(block, sets).entries()) {
    if (position !== undefined) (own[index] as Param).position = position;
  }
  const taken = new Set(own.map(({ name }) => nameKey(name)));
  const common = commonParams(block, script).filter(({ name }) => !taken.has(nameKey(name)));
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

function commonParams(block: ParamBlock, script: Script): Param[] {
  const binding = block.attributes.find(({ name }) => name === "cmdletbinding");
  if (!binding) return [];
  const common = { at: script.placeOf(binding.start), type: "boolean", channel: { via: "named" } } as const;
  const verbose = { name: "Verbose", description: "Show the script's verbose messages", ...common };
  const whatIf = { name: "WhatIf", description: "Have the script say what it would do", ...common };
  return isOn(binding, "supportsshouldprocess") ? [verbose, whatIf] : [verbose];
}

/** An advanced script has no `$args`. */
function isAdvanced(block: ParamBlock): boolean {
  const attributes = [block, ...block.parameters].flatMap((owner) => owner.attributes);
  return attributes.some(({ name }) => name === "cmdletbinding" || name === "parameter");
}

/** Whether it reads the `$args` or `$input` of the script itself, before giving it a value of its own. */
function readsAutomatic(script: Script, variable: string): boolean {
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

  if (script.fault && !partial) warn(script.fault.offset, `it has a syntax error: ${script.fault.message}`);
  const code = withoutLineEnds(script.tokens);
  code.forEach((token, index) => {
    const next = code[index + 1];
    if (wordOf(token) === "dynamicparam" && isGroup(next, "{")) {
      const hint = "Declare them under params, in a splat: header or an entry.";
      const details = { at: script.placeOf(token.start), hint, wantsParams: true };
      problems.push(warning("the parameters that DynamicParam adds cannot be read", details));
    } else if (!block && wordOf(token) === "param" && isGroup(next, "(")) {
      warn(
        token.start,
        "this param() declares nothing, because code stands before it",
        "Move it to the top.",
      );
    }
  });
  return problems;
}
