import type { Context } from "../context/context.ts";
import type { Interpolator } from "../context/interpolator.ts";
import { checkArg } from "../languages/deliver/limits.ts";
import type { Entry } from "../model/entry.ts";
import { variableName } from "../model/names.ts";
import { pathsOn } from "../model/paths.ts";
import { type BoundValue, describeOrigin, type TypedParam, type Variables } from "../model/plan.ts";
import { error, type Problem, warning } from "../model/problem.ts";
import { itemsOf, plainValue } from "../model/raw.ts";
import { referencesIn } from "../model/references.ts";
import { isGiven } from "../model/setting.ts";
import { toText } from "../model/value.ts";
import { readVariable, variableIn, type World } from "../model/world.ts";
import type { SplatServices } from "./filter.ts";

/** The variables that `dotenv` and the `env` keys set. `env` wins, and the nearest entry wins. */
export function entryVariables(
  entries: readonly Entry[],
  dotenv: Variables,
  interpolator: Interpolator,
  world: World,
  problems: Problem[],
): Variables {
  const written = new Map(entries.flatMap(({ env }) => env ?? []).map((line) => [line.variable, line]));
  const variables = new Map(Object.entries(dotenv));
  for (const { variable, value, at } of written.values()) {
    const raw = interpolator.value({ value, at });
    if (!raw) continue;
    const items = itemsOf(raw).map((item) => toText(plainValue(item)));
    const text = raw.kind === "null" ? null : items.join("\n");
    const fault = checkArg(`${variable}=${text ?? ""}`, world.os);
    if (fault) problems.push(error(`the variable ${variable} ${fault.clause}`, { at, hint: fault.hint }));
    else variables.set(variable, text);
  }
  return Object.fromEntries(variables);
}

/** The variables to remove because they hold a secret that this step does not declare. */
export function withheldVariables(
  params: readonly TypedParam[],
  context: Context,
  dotenv: Variables,
  { secrets, world }: SplatServices,
): string[] {
  const withheld: string[] = [];
  for (const [variable, key] of secrets.variables) {
    if (!readVariable(world.env, variable, world.os) && !dotenv[variable]) continue;
    const declares = (param: TypedParam): boolean =>
      param.key === key || (param.channel.via === "variable" && param.channel.variable === variable);
    if (!params.some(declares) || context.layers.barrier(key)) withheld.push(variable);
  }
  return withheld;
}

export interface StepFacts {
  id: string;
  root: string;
  here: string;
  cwd: string;
  /** The folder of its Python environment's programs. */
  venvBin?: string;
  values: readonly BoundValue[];
}

/** The variables that every step gets. `set` holds those that it has so far. */
export function stepVariables(facts: StepFacts, set: Variables, world: World): Variables {
  const { id, root, here, values } = facts;
  const given = values.filter(isGiven).map(({ param }) => param.shown);
  return {
    ...searchPath(facts, set, world),
    SPLAT_STEP: id,
    SPLAT_ROOT: root,
    SPLAT_HERE: here,
    SPLAT_GIVEN: given.sort().join(","),
  };
}

/** `PATH` with the step's Python environment first, and then the programs of its npm packages. */
function searchPath({ root, cwd, venvBin }: StepFacts, set: Variables, world: World): Variables {
  const { join, delimiter } = pathsOn(world.os);
  const pathName = variableIn(world.env, "PATH", world.os) ?? "PATH";
  const ownPathName = Object.keys(set).find((name) => variableIn({ [name]: "" }, "PATH", world.os));
  const path = ownPathName ? set[ownPathName] : world.env[pathName];
  const npmFolders = new Set(
    [root, cwd].map((folder) => join(folder, "node_modules", ".bin")).concat(world.packageBinFolders(cwd)),
  );
  return { [ownPathName ?? pathName]: [venvBin, ...npmFolders, path].filter(Boolean).join(delimiter) };
}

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
  const isFallback = !isGiven(bound) || bound.source === "values" || bound.source === "config";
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
