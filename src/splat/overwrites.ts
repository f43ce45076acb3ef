import type { Entry } from "../model/entry.ts";
import { variableName } from "../model/names.ts";
import { type BoundValue, describeOrigin, type Variables } from "../model/plan.ts";
import { type Problem, warning } from "../model/problem.ts";
import { referencesIn } from "../model/references.ts";
import { isGiven } from "../model/setting.ts";
import { readVariable } from "../model/world.ts";
import type { SplatServices } from "./filter.ts";

interface StepVariables {
  entries: readonly Entry[];
  /** What `dotenv` and `env` set. */
  set: Variables;
  /** The variables that carry the step's values, which overwrite those. */
  sent: Variables;
}

/** Warns where a value replaces a variable that the user exported, or set with `dotenv` or `env`. */
export function warnOfOverwrites(
  values: readonly BoundValue[],
  variables: StepVariables,
  services: SplatServices,
): Problem[] {
  return values.flatMap((bound) => {
    const { channel, name } = bound.param;
    const variable = channel.via === "variable" ? channel.variable : variableName(name);
    const isOwnSource = bound.source === "env" && bound.via === variable;
    if (bound.pending || isOwnSource || !Object.hasOwn(variables.sent, variable)) return [];
    const problem = Object.hasOwn(variables.set, variable)
      ? checkEntryVariable(bound, variable, variables, services)
      : checkInherited(bound, variable, variables, services);
    return problem ?? [];
  });
}

function checkInherited(
  bound: BoundValue,
  variable: string,
  { sent }: StepVariables,
  { world, root }: SplatServices,
): Problem | undefined {
  const { channel, shown } = bound.param;
  const inherited = readVariable(world.env, variable, world.os);
  const isFound = channel.via === "variable" && channel.found;
  if (!inherited || sent[variable] === inherited || (!isFound && isGiven(bound))) return undefined;
  const message = `the inherited ${variable} is overwritten by the value from ${describeOrigin(bound, root)}`;
  return warning(message, { hint: `To use the inherited one, pass --${shown}="$${variable}".` });
}

/** A value that was given for this run, or pinned by `with`, is meant to win. */
function checkEntryVariable(
  bound: BoundValue,
  variable: string,
  { entries, set, sent }: StepVariables,
  { root }: SplatServices,
): Problem | undefined {
  const isFallback = !isGiven(bound) || bound.source === "values";
  if (!isFallback || !set[variable] || set[variable] === sent[variable]) return undefined;
  const line = entries.flatMap(({ env }) => env ?? []).findLast((written) => written.variable === variable);
  const references = line ? referencesIn(line.value) : [];
  if (references.some(({ name }) => variableName(name) === variable)) return undefined;

  const { shown } = bound.param;
  const by = `${isGiven(bound) ? "the value" : "the default"} of "${shown}" from ${describeOrigin(bound, root)}`;
  const hint = line
    ? `Set "${shown}" with "values" or "with", instead of "env".`
    : `To use the one in the file, declare the parameter "${shown}" with env: ${variable}.`;
  return warning(`${variable} from "${line ? "env" : "dotenv"}" is overwritten by ${by}`, { hint });
}
