import type { RunResult, StepResult } from "../model/events.ts";
import type { Outputs, Plan } from "../model/plan.ts";

export function isDone(result: StepResult): boolean {
  return result.status === "failed" ? result.allowed : ["passed", "cached"].includes(result.status);
}

/** The steps of a run that a later one need not repeat, with what they wrote. */
export function outputsThatStand(plan: Plan, { steps }: RunResult): Outputs {
  // After a failure that was allowed, only another try can tell whether there are outputs.
  const done = steps.filter(
    (step, position) => isDone(step) && !(step.status === "failed" && plan.steps[position]?.outputs.length),
  );
  return new Map(done.map(({ id, outputs }) => [id, outputs]));
}
