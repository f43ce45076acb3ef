import type { Context } from "../context/context.ts";
import type { Interpolator } from "../context/interpolator.ts";
import { wordFault } from "../languages/deliver/carry.ts";
import type { Entry } from "../model/entry.ts";
import { searchPath } from "../model/paths.ts";
import type { BoundValue, TypedParam, Variables } from "../model/plan.ts";
import { error, type Problem } from "../model/problem.ts";
import { itemsOf, plainValue } from "../model/raw.ts";
import { isGiven } from "../model/setting.ts";
import { toText } from "../model/value.ts";
import { readVariable, type World } from "../model/world.ts";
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
    const fault = wordFault(`${variable}=${text ?? ""}`, world.os);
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
  values: readonly BoundValue[];
}

/** The variables that every step gets. `set` holds those that it has so far. */
export function stepVariables(
  { id, root, here, values }: StepFacts,
  set: Variables,
  world: World,
): Variables {
  const given = values.filter(isGiven).map(({ param }) => param.shown);
  return {
    ...searchPath(root, set, world),
    SPLAT_STEP: id,
    SPLAT_ROOT: root,
    SPLAT_HERE: here,
    SPLAT_GIVEN: given.sort().join(","),
  };
}
