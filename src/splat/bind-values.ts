import type { Context } from "../context/context.ts";
import { listStepParams } from "../context/params.ts";
import { byPrecedence, type LayerValue } from "../context/precedence.ts";
import { PendingOutput, ValueError } from "../context/unresolved.ts";
import { type BoundValue, describeOrigin, type Launch, type TypedParam } from "../model/plan.ts";
import { error, type Problem } from "../model/problem.ts";
import { entriesAround, type Step, type Variant } from "../model/tree.ts";
import { requireOne, resolveExclusive } from "./exclusive.ts";
import {
  filterContext,
  isSent,
  type ResolvedParam,
  resolveParam,
  type SplatServices,
  toCandidate,
} from "./filter.ts";
import { chooseSet, isRequiredIn } from "./parameter-sets.ts";

export interface BoundValues extends Pick<Launch, "values" | "unset" | "inherited" | "excluded"> {
  waiting: PendingOutput[];
  /** The keys of the parameters whose values are invalid. */
  refused: string[];
}

export interface Receiver {
  step: Step;
  variant: Variant;
  context: Context;
  /** Some options go to the script unread. They may hold a required one, so the script must check that itself. */
  hasUnreadOptions: boolean;
  /** Reads a variable as the step would see it without any values. */
  variable(name: string): string | undefined;
}

/** Gives each parameter of a step its value, and checks the required and mutually exclusive ones. */
export function bindValues(receiver: Receiver, services: SplatServices, problems: Problem[]): BoundValues {
  const { step, variant, context, hasUnreadOptions } = receiver;
  const { declaration } = variant;
  const resolvedParams = filterContext(
    listStepParams(step, variant, services.treeIndex.booleanNames),
    context,
    services.converter,
  );

  const entries = entriesAround(step, variant.entry);
  const exclusive = [declaration, ...entries].flatMap((described) => described.exclusive ?? []);
  const findResolved = (key: string): ResolvedParam | undefined => {
    const rule = context.layers.groupParams.get(key)?.[0];
    return (
      resolvedParams.find(({ param }) => param.key === key) ??
      (rule && resolveParam(rule.param, context, services.converter))
    );
  };
  const excluded = resolveExclusive(exclusive, findResolved, services.root, problems);
  const set =
    declaration.sets && chooseSet(declaration.sets, resolvedParams, excluded, services.root, problems);
  if (!hasUnreadOptions) problems.push(...requireOne(declaration.requireOne ?? [], resolvedParams));

  const bound: BoundValues = { values: [], unset: [], inherited: [], excluded: [], waiting: [], refused: [] };
  for (const resolved of resolvedParams) {
    const { param, winner, unresolved } = resolved;
    if (param.common && !winner) continue;
    const by = excluded.get(resolved);
    if (by !== undefined) {
      if (winner) bound.excluded.push({ name: param.shown, by });
      else bound.unset.push(param.shown);
    } else if (unresolved instanceof ValueError) {
      problems.push(unresolved.problem);
      bound.refused.push(param.key);
    } else {
      if (unresolved) bound.waiting.push(unresolved);
      const inheritedText = record(resolved, receiver, bound);
      const isRequired = (param.required === true && !param.sets) || isRequiredIn(param, set);
      const isInherited = inheritedText === "" ? !param.refuses : inheritedText !== undefined;
      const mayBeUnread =
        hasUnreadOptions && param.channel.via !== "variable" && param.channel.via !== "named";
      const problem = checkRequired(resolved, isRequired && !isInherited && !mayBeUnread, context, services);
      if (problem) problems.push(problem);
    }
  }
  return bound;
}

/** Records a parameter as set, inherited or unset. Returns the inherited text of a variable found by reading. */
function record(
  resolved: ResolvedParam,
  { context, variable }: Receiver,
  bound: BoundValues,
): string | undefined {
  const { param, winner } = resolved;
  const { channel } = param;
  const sent = isSent(resolved);
  const text = channel.via === "variable" && !sent && !param.rest ? variable(channel.variable) : undefined;
  if (channel.via === "variable" && text !== undefined) bound.inherited.push(channel.variable);

  if (winner && !text) bound.values.push(boundValue(resolved, winner, sent, context));
  else if (text === undefined) bound.unset.push(param.shown);
  return channel.via === "variable" && channel.found ? text : undefined;
}

function boundValue(
  resolved: ResolvedParam,
  winner: LayerValue,
  sent: boolean,
  context: Context,
): BoundValue {
  const { param, layerValues, value = null, unresolved } = resolved;
  const beneath = layerValues.filter((layerValue) => byPrecedence(winner, layerValue) < 0);
  const shadowed = beneath
    .filter((layerValue) => !(layerValue.unresolved instanceof ValueError))
    .map((layerValue) => toCandidate(layerValue, param, context));
  const { source, at, via } = winner;
  const bound: BoundValue = { param, value, sent, shadowed, source, at, via };
  if (unresolved instanceof PendingOutput) bound.pending = true;
  return bound;
}

function checkRequired(
  resolved: ResolvedParam,
  isRequired: boolean,
  context: Context,
  services: SplatServices,
): Problem | undefined {
  const { param, winner, value, unresolved } = resolved;
  if (unresolved) return undefined;
  const hasValue = value !== undefined && value !== null;
  const barrier = context.layers.barrier(param.key);
  const strictRule = context.layers.groupParams.get(param.key)?.find((rule) => rule.param.required);
  const isMissingForGroup = strictRule && !barrier && (!hasValue || winner?.source === "step-default");
  if (!isMissingForGroup && (hasValue || !isRequired)) return undefined;

  const { at } = isRequired || !strictRule ? param : strictRule.param;
  if (winner && value === null && winner.source !== "step-default") {
    const from = describeOrigin(winner, services.root);
    const hint = `Replace the null, or pass ${param.shown}=VALUE.`;
    return error(`"${param.shown}" is required, but got null from ${from}`, { at, about: param.key, hint });
  }
  const hint = barrier
    ? `"${barrier.by}" in ${barrier.node.id || "the pipeline"} blocks the value.`
    : howToGive(context.declarations(param.key), services);
  return missingValue(param, { at, hint });
}

export function missingValue(param: TypedParam, details: Pick<Problem, "at" | "hint">): Problem {
  return error(`"${param.shown}" is required, but has no value`, {
    ...details,
    about: param.key,
    missing: true,
  });
}

export function howToGive(declarations: readonly TypedParam[], { treeIndex }: SplatServices): string {
  const [{ key, shown, rest, hasIgnoredDefault }] = declarations as [TypedParam];
  const variable = declarations.find(({ env }) => env)?.env;
  const producer = treeIndex.producers.get(key);
  const ways = [
    rest ? "Pass the value after --" : `Pass ${shown}=VALUE`,
    variable && `set ${variable}`,
    producer !== undefined && `add ${producer}, which writes the value, to "needs"`,
  ];
  const why = hasIgnoredDefault ? " PowerShell ignores the default of a Mandatory parameter." : "";
  return `${ways.filter(Boolean).join(", or ")}.${why}`;
}
