import type { Context } from "../context/context.ts";
import { toSourcedValue } from "../context/merge.ts";
import type { LayerValue } from "../context/precedence.ts";
import { mergeRepeatedFlags } from "../context/repeated-flags.ts";
import type { Secrets } from "../context/secrets.ts";
import type { TreeIndex } from "../context/tree-index.ts";
import { isUnresolved, PendingOutput, tryResolve, type Unresolved } from "../context/unresolved.ts";
import { nameKey } from "../model/names.ts";
import { type Candidate, originOf, type TypedParam } from "../model/plan.ts";
import { plainValue } from "../model/raw.ts";
import { toText, type Value } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { lenientValue, type ValueConverter } from "./value-converter.ts";

/** The value that one parameter resolves to, before mutually exclusive parameters are checked. */
export interface ResolvedParam {
  param: TypedParam;
  /** Highest precedence first. */
  layerValues: readonly LayerValue[];
  /** The layer value that won, if any. */
  winner?: LayerValue;
  value?: Value;
  unresolved?: Unresolved;
}

/**
 * The filter at the heart of splat: a step's declared parameters go in, and their merged and converted values come
 * out. A name that the step does not declare is never looked up.
 */
export function filterContext(
  params: readonly TypedParam[],
  context: Context,
  converter: ValueConverter,
): ResolvedParam[] {
  const resolvedParams: ResolvedParam[] = [];
  for (const param of params) {
    const applies = !param.onlyWith || isSubcommandChosen(param.onlyWith, resolvedParams);
    if (applies) resolvedParams.push(resolveParam(param, context, converter));
  }
  return resolvedParams;
}

function isSubcommandChosen(
  { name, values }: NonNullable<TypedParam["onlyWith"]>,
  resolvedParams: readonly ResolvedParam[],
): boolean {
  const value = resolvedParams.find(({ param }) => param.key === nameKey(name))?.value;
  return value !== undefined && values.includes(toText(value));
}

/** Collects one parameter's values from the layers, merges them, and converts the result. */
export function resolveParam(param: TypedParam, context: Context, converter: ValueConverter): ResolvedParam {
  const layerValues = mergeRepeatedFlags(context.layers.visible(param.key, param), param);
  if (layerValues.length === 0) return { param, layerValues };
  const sourced = tryResolve(() => context.resolve(layerValues, param));
  if (isUnresolved(sourced)) return { param, layerValues, winner: layerValues[0], unresolved: sourced };
  if (!sourced) return { param, layerValues };

  const value = tryResolve(() => converter.convert(sourced, context.declarations(param.key, param)));
  const winner = sourced.origin;
  return isUnresolved(value)
    ? { param, layerValues, winner, unresolved: value }
    : { param, layerValues, winner, value };
}

/** One layer's value on its own, for reports. */
export function toCandidate(
  layerValue: LayerValue,
  param: TypedParam | undefined,
  context: Context,
): Candidate {
  const sourced = tryResolve(() => context.resolve([layerValue], param));
  if (sourced instanceof PendingOutput) return { ...originOf(layerValue), value: null, pending: true };
  const isUnfilled = !sourced || isUnresolved(sourced);
  const value = isUnfilled ? plainValue(toSourcedValue(layerValue).raw) : lenientValue(sourced, param);
  // Listed field by field: a spread would give each object its own hidden class, and take four times the
  // memory.
  return { source: layerValue.source, at: layerValue.at, via: layerValue.via, value };
}

/** A default that the script applies itself is not sent. */
export function isSent({ winner, param }: ResolvedParam): boolean {
  return winner !== undefined && !(winner.source === "step-default" && param.ownDefault);
}

/** What splatting a step needs from the run around it. */
export interface SplatServices {
  treeIndex: TreeIndex;
  converter: ValueConverter;
  secrets: Secrets;
  world: World;
  /** The root of the outermost pipeline, from which messages show paths. */
  root: string;
}
