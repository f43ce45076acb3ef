import { nameKey, showName } from "../model/names.ts";
import type { Layout, LayoutGroup, Plan, StepName } from "../model/plan.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import { checkGroupParams } from "./checks/group-params.ts";
import { checkSystemNames } from "./checks/system-names.ts";
import { checkUnusedValues } from "./checks/unused-values.ts";
import { type DraftStep, draftStep, localIdOf } from "./draft-step.ts";
import { OutputTracker } from "./outputs.ts";
import type { InstanceGroup, StepInstance } from "./select/instance.ts";
import { selectSteps } from "./select/select.ts";
import { isInstance } from "./select/sort.ts";
import { type PlanSession, tidyProblems } from "./session.ts";

/** A plan that may still have errors in it. */
export interface Draft {
  steps: DraftStep[];
  layout: LayoutGroup;
  problems: Problem[];
}

export function draftPlan(targets: readonly string[], session: PlanSession): Draft {
  const problems: Problem[] = [];
  const { layout, before, order, leftOut, elsewhere } = selectSteps(targets, session, problems);
  const isSelected = !problems.some(isError);

  const { passed, noNeeds } = session.request;
  const isAnyAbsent = noNeeds || leftOut.size > 0 || passed !== undefined;
  const flow = new OutputTracker(before);
  const idLists = new Map<readonly StepInstance[], string[]>();
  const steps = new Map<StepInstance, DraftStep>();
  for (const link of order) {
    flow.visit(link);
    if (!isInstance(link)) continue;
    const needs = idLists.get(link.needs) ?? link.needs.map(({ id }) => id);
    idLists.set(link.needs, needs);
    const absent = isAnyAbsent
      ? absentNeeds(link, (instance) => leftOut.has(instance) || passed?.has(instance.id))
      : undefined;
    const placement = { needs, absent, leftOut: leftOut.get(link), isElsewhere: elsewhere.has(link), flow };
    steps.set(link, draftStep(link, placement, session, problems));
  }

  const drafted = [...steps.values()];
  problems.push(...checkGroupParams(drafted, session), ...checkSystemNames(drafted, session));
  // If a target was not found, its values would wrongly be reported as unused.
  if (isSelected) problems.push(...checkUnusedValues(drafted, session));
  return { steps: drafted, layout: layoutOf(layout, steps), problems };
}

function absentNeeds(
  { needs, unmetNeeds = [] }: StepInstance,
  isLeftOut: (instance: StepInstance) => unknown,
): StepName[] {
  const absent = [...unmetNeeds, ...needs.filter(isLeftOut)];
  return absent.map((instance) => ({
    id: instance.id,
    localId: localIdOf(instance),
    root: instance.step.pipeline.root,
  }));
}

function layoutOf(group: InstanceGroup, steps: ReadonlyMap<StepInstance, DraftStep>): LayoutGroup {
  const children = group.children.flatMap((child): Layout | [] =>
    child.kind === "group" ? layoutOf(child, steps) : (steps.get(child)?.planned ?? []),
  );
  return { ...group, children };
}

/** Throws a SplatError if the draft has errors. */
export function finishPlan({ steps, layout, problems }: Draft, session: PlanSession): Plan {
  const all = tidyProblems([...session.tree.problems, ...session.problems, ...problems], session);
  if (all.some(isError)) throw new SplatError(all);
  return {
    root: session.root,
    steps: steps.map(({ planned }) => planned),
    layout,
    secrets: [...session.secrets.texts],
    secretNames: session.secrets.names,
    givenNames: givenNames(session),
    configFiles: [...session.files.configs.keys()],
    warnings: all,
  };
}

function givenNames({ layers, treeIndex }: PlanSession): Map<string, string> {
  const layerValues = [...(layers.get(treeIndex.top)?.values() ?? [])].flatMap((forName) =>
    forName.slice(0, 1),
  );
  return new Map(layerValues.map(({ setting }) => [nameKey(setting.name), showName(setting.name)]));
}
