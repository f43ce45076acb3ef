import type { Layout, PlannedStep } from "../model/plan.ts";

/** False for a step that is sure to be skipped. */
export function mayRun(step: PlannedStep): boolean {
  return step.binding.action === "run" || step.rebind !== undefined;
}

/**
 * The steps that may run beside another. It follows from the plan and never from timing, so that a step's
 * output has the same form in every run.
 */
export function stepsSideBySide(layout: Layout, jobs: number): Set<PlannedStep> {
  const found = new Set<PlannedStep>();
  function visit(node: Layout): PlannedStep[] {
    if (node.kind === "step") return mayRun(node) && !node.policy.interactive ? [node] : [];
    const branches = node.children.map(visit).filter((steps) => steps.length > 0);
    const steps = branches.flat();
    if (node.parallel && branches.length > 1) {
      for (const step of steps) found.add(step);
    }
    return steps;
  }
  if (jobs > 1) visit(layout);
  return found;
}
