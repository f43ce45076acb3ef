import type { Mask, RunEvent, RunResult } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";

export interface EndedRun {
  plan: Plan;
  result: RunResult;
  mask: Mask;
}

/** A report that is written to a file when the run ends. */
export interface Format {
  /** Present where it needs the steps' output. */
  hear?(event: RunEvent): void;
  render(run: EndedRun): string;
}
