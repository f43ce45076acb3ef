import type { Mask, RunEvent, RunResult } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";

export interface EndedRun {
  plan: Plan;
  result: RunResult;
  mask: Mask;
}

/** A report that is written to a file when the run ends. */
export interface Format {
  /** Defined if the format needs the steps' output. */
  onEvent?(event: RunEvent): void;
  render(run: EndedRun): string;
}
