import type { Param } from "../model/declaration.ts";
import { nameFault, nameKey } from "../model/names.ts";
import { type Problem, warning } from "../model/problem.ts";
import { rawLiteral } from "../model/value.ts";
import { type BooleanUsage, booleanSpelling, inferVariableUse } from "./booleans.ts";

/** The parameter for a variable that a script reads. It is text, unless its default is `true` or `false`. */
export function variableParam(found: Param, usage: BooleanUsage): Param {
  const text = found.default?.kind === "text" ? found.default.text.toLowerCase() : undefined;
  const booleans = booleanSpelling(usage);
  const booleanUse = inferVariableUse(usage);
  return {
    ...found,
    ...(booleanUse && { booleanUse }),
    ...((text === "true" || text === "false") && { type: "boolean", default: rawLiteral(text) }),
    channel: { via: "variable", variable: found.name, found: true, ...(booleans && { booleans }) },
  };
}

/** Marks an untyped option whose value the script tests for emptiness. Any other parameter stays as it is. */
export function withEmptinessTest(param: Param, isOnlyUse: boolean): Param {
  const { channel, type, choices } = param;
  if (channel?.via !== "option" || type || choices) return param;
  if (!isOnlyUse) return { ...param, booleanUse: { falseIsTruthy: true } };
  return {
    ...param,
    channel: { ...channel, emptyIsFalse: true },
    booleanUse: { words: ["false", "$false"] },
  };
}

/** `--port` and `PORT` are one input, which the option carries. So are `HTTP_PROXY` and `http_proxy`. */
export function withVariables(options: readonly Param[], variables: readonly Param[]): Param[] {
  const taken = new Set(options.map(({ name }) => nameKey(name)));
  return [
    ...options,
    ...variables.filter(({ name }) => !taken.has(nameKey(name)) && taken.add(nameKey(name))),
  ];
}

/** Drops invalid names, and any second spelling of a name, with a warning. */
export function usableParams(params: readonly Param[], problems: Problem[]): Param[] {
  const byKey = new Map<string, Param>();
  for (const param of params) {
    const { name, at } = param;
    const twin = byKey.get(nameKey(name));
    const fault = nameFault(name) ?? (twin && `splat cannot tell the name apart from "${twin.name}"`);
    if (fault)
      problems.push(warning(`"${name}" gets no value: ${fault}`, { at, hint: "Rename the parameter." }));
    else byKey.set(nameKey(name), param);
  }
  return [...byKey.values()];
}
