import { SecretFilter } from "../../cache/secrets.ts";
import type { LayoutGroup, Outputs, Plan, PlannedStep } from "../../model/plan.ts";

/** Narrows a plan to the affected steps, so that its report lists only those. */
export function narrowToAffected(plan: Plan, affected: ReadonlySet<string>, reused: Outputs): Plan {
  const all = new Map(plan.steps.map((step) => [step.id, step]));
  const steps = new Map(
    plan.steps
      .filter(({ id }) => affected.has(id))
      .map((step) => [step.id, withNeedsAmong(step, affected, all)]),
  );
  const narrow = (group: LayoutGroup): LayoutGroup => ({
    ...group,
    children: group.children.flatMap((child): LayoutGroup["children"] => {
      const kept = child.kind === "group" ? narrow(child) : steps.get(child.id);
      return kept && (kept.kind === "step" || kept.children.length > 0) ? [kept] : [];
    }),
  });
  const secrets = new SecretFilter(plan);
  for (const outputs of reused.values()) secrets.learnOutputs(outputs);
  return { ...plan, steps: [...steps.values()], layout: narrow(plan.layout), secrets: secrets.texts };
}

/** Dependencies that are left out become `absentNeeds`, because the cache must still count them. */
function withNeedsAmong(
  step: PlannedStep,
  ids: ReadonlySet<string>,
  all: ReadonlyMap<string, PlannedStep>,
): PlannedStep {
  const absentNeeds = [
    ...(step.absentNeeds ?? []),
    ...step.needs.flatMap((id) => (ids.has(id) ? [] : (all.get(id) ?? []))),
  ];
  return { ...step, needs: step.needs.filter((id) => ids.has(id)), absentNeeds };
}
