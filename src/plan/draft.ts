import type { Binding, Layout, LayoutGroup, Outputs, PlannedStep, StepName } from "../model/plan.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import { groupsAround, type Variant } from "../model/tree.ts";
import { checkArrival } from "./arrival.ts";
import { bind, type OutputOffers, viewOf } from "./bind/bind.ts";
import { policyOf, questionOf } from "./bind/policy.ts";
import type { Context } from "./context/context.ts";
import { checkGroupRules } from "./group-rules.ts";
import { OutputFlow } from "./outputs.ts";
import type { Scene } from "./scene.ts";
import { select } from "./select/select.ts";
import { isUnit } from "./select/sequence.ts";
import type { Unit, UnitGroup } from "./select/unit.ts";
import { checkSystemNames } from "./system-names.ts";

/** A plan that may have errors in it. */
export interface Draft {
  steps: DraftStep[];
  layout: LayoutGroup;
  problems: Problem[];
}

export interface DraftStep {
  unit: Unit;
  planned: PlannedStep;
  variant?: Variant;
  /** The command line takes it out of the run. */
  isLeftOut: boolean;
  outputs: OutputOffers;
  /** Built anew when asked for, so that a large plan does not hold one for each step. */
  context(): Context;
}

const ALREADY_PASSED = "it has passed already";

export function draft(targets: readonly string[], scene: Scene): Draft {
  const problems: Problem[] = [];
  const { layout, before, links, leftOut, elsewhere } = select(targets, scene, problems);
  const isSelected = !problems.some(isError);

  const { passed, noNeeds } = scene.request;
  const isAnyAbsent = noNeeds || leftOut.size > 0 || passed !== undefined;
  const flow = new OutputFlow(before);
  const idLists = new Map<readonly Unit[], string[]>();
  const steps = new Map<Unit, DraftStep>();
  for (const link of links) {
    flow.pass(link);
    if (!isUnit(link)) continue;
    const needs = idLists.get(link.needs) ?? link.needs.map(({ id }) => id);
    idLists.set(link.needs, needs);
    const absent = isAnyAbsent
      ? absentNeeds(link, (unit) => leftOut.has(unit) || passed?.has(unit.id))
      : undefined;
    const placing = { needs, absent, leftOut: leftOut.get(link), isElsewhere: elsewhere.has(link), flow };
    steps.set(link, draftStep(link, placing, scene, problems));
  }

  const drafted = [...steps.values()];
  problems.push(...checkGroupRules(drafted, scene), ...checkSystemNames(drafted, scene));
  // With a target missing, its values would seem to be missing a taker.
  if (isSelected) problems.push(...checkArrival(drafted, scene));
  return { steps: drafted, layout: layoutOf(layout, steps), problems };
}

interface Placing {
  needs: readonly string[];
  absent: readonly StepName[] | undefined;
  leftOut: string | undefined;
  isElsewhere: boolean;
  flow: OutputFlow;
}

function draftStep(
  unit: Unit,
  { needs, absent, leftOut, isElsewhere, flow }: Placing,
  scene: Scene,
  problems: Problem[],
): DraftStep {
  const { id, step } = unit;
  const written = scene.request.passed?.get(id);
  const reason = written ? ALREADY_PASSED : leftOut;
  const { entry } = unit.variant ?? step;
  const policy = policyOf(unit, entry);
  const outputsAt = (soFar?: Outputs) => flow.offersFor(unit, policy.alwaysWithin !== undefined, soFar);
  const outputs = outputsAt();

  const own: Problem[] = [];
  const bound = reason === undefined ? bind(unit, outputs, scene, own) : undefined;
  const binding = bound?.binding ?? { action: "skip", reason: reason ?? "" };
  const mayRun = bound !== undefined && (binding.action === "run" || bound.mayChange);
  if (mayRun) policy.confirm = questionOf(unit, entry, bound.context, own);
  for (const problem of own) problems.push({ ...problem, step: id });

  if (entry.outputs?.length && (mayRun || !bound)) {
    const dispensable = policy.allowFailure || bound?.mayChange === true;
    flow.give({ unit, leftOut: reason, written, dispensable, isElsewhere }, entry.outputs);
  }
  const variant = bound?.variant ?? unit.variant;
  const planned: PlannedStep = {
    kind: "step",
    id,
    groups: unit.groups,
    description: entry.description ?? variant?.declaration.description,
    at: step.at,
    root: step.home.root,
    because: unit.because,
    needs,
    absentNeeds: absent,
    localId: localIdOf(unit),
    hasSources: mayRun && (variant ? [variant] : step.variants).some((one) => one.entry.sources),
    policy,
    outputs: entry.outputs?.map(({ value }) => value) ?? [],
    binding,
    settle: bound?.isProvisional ? (soFar) => settle(unit, outputsAt(soFar), scene) : undefined,
  };
  return {
    unit,
    planned,
    variant,
    isLeftOut: leftOut !== undefined,
    outputs,
    context: () => viewOf(unit, variant, outputs, scene, []).context,
  };
}

function absentNeeds({ needs, unmetNeeds = [] }: Unit, isLeftOut: (unit: Unit) => unknown): StepName[] {
  const absent = [...unmetNeeds, ...needs.filter(isLeftOut)];
  return absent.map((unit) => ({ id: unit.id, localId: localIdOf(unit), root: unit.step.home.root }));
}

function localIdOf({ id, step, groups }: Unit): string {
  const mount = groups[groupsAround(step).findIndex(({ home }) => home === step.home)];
  return mount ? id.slice(mount.length + 1) : id;
}

function settle(unit: Unit, outputs: OutputOffers, scene: Scene): Binding {
  const problems: Problem[] = [];
  const { binding } = bind(unit, outputs, scene, problems);
  const errors = problems
    .filter(isError)
    .map((problem) => scene.secrets.maskProblem({ ...problem, step: unit.id }));
  if (errors.length > 0) throw new SplatError(errors);
  return binding.action === "run" ? { ...binding, secrets: [...scene.secrets.texts] } : binding;
}

function layoutOf(group: UnitGroup, steps: ReadonlyMap<Unit, DraftStep>): LayoutGroup {
  const children = group.children.flatMap((child): Layout | [] =>
    child.kind === "group" ? layoutOf(child, steps) : (steps.get(child)?.planned ?? []),
  );
  return { ...group, children };
}
