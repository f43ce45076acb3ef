import type { FailureState, Launch, Outputs, Plan, PlannedStep } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Raw } from "./value.ts";

/**
 * The events that a run sends to its reporters. Each planned step gets exactly one `step-ended`, and a
 * `step-started` before it only if it ran. Output, reasons and problems are already masked. Plans, launches and
 * outputs are not, so a reporter must pass what it prints of them through `mask`.
 */
export type RunEvent =
  | { type: "run-started"; plan: Plan; mask: Mask }
  /** `why` says why a step with `sources` is not skipped. */
  | { type: "step-started"; step: PlannedStep; launch: Launch; alone: boolean; why?: string }
  | { type: "step-output"; step: PlannedStep; stream: StreamName; bytes: Uint8Array }
  | { type: "step-retrying"; step: PlannedStep; failure: Failure; nextAttempt: number; delayMs: number }
  | { type: "step-ended"; step: PlannedStep; result: StepResult }
  | { type: "warning"; problem: Problem }
  /** With `again`, what is still running is killed. */
  | { type: "interrupted"; signal: NodeJS.Signals; again: boolean }
  | { type: "run-ended"; result: RunResult };

export type RunListener = (event: RunEvent) => void;

/** Hides every secret known so far, those that steps have written as outputs included. */
export type Mask = (text: string) => string;

export type StreamName = "stdout" | "stderr";

export interface Failure {
  exitCode: number;
  /** A clause that follows the step's id: `exited with 7`. */
  reason: string;
  /** Set when splat itself failed the step, such as for a missing output. */
  problems?: readonly Problem[];
}

export type Outcome =
  | { status: "passed" }
  /** The step did not run: its artifacts and outputs come from an earlier result. */
  | { status: "cached"; reason: string }
  /** An `allowed` failure does not fail the run. */
  | ({ status: "failed"; allowed: boolean } & Failure)
  /** `skipped` was planned, `not-run` follows from a failure or an interrupt, `interrupted` had started. */
  | { status: "skipped" | "not-run" | "interrupted"; reason: string };

export type StepResult = Outcome & {
  id: string;
  /** 0 if the step never started. */
  attempts: number;
  /** From the start of the run. */
  startMs: number;
  durationMs: number;
  /** By declared name. Empty unless the step passed or was cached. */
  outputs: ReadonlyMap<string, Raw>;
};

export interface RunResult {
  exitCode: number;
  interruptedBy?: NodeJS.Signals;
  /** Milliseconds since 1970. */
  startedAt: number;
  durationMs: number;
  /** In the order of `Plan.steps`. */
  steps: StepResult[];
  failures: FailureState;
}

export function isDone(result: StepResult): boolean {
  return result.status === "failed" ? result.allowed : ["passed", "cached"].includes(result.status);
}

/** The steps of a run that a later one need not repeat, with their outputs. */
export function reusableOutputs(plan: Plan, { steps }: RunResult): Outputs {
  // After an allowed failure, only another attempt can tell whether the step has outputs.
  const done = steps.filter(
    (step, position) => isDone(step) && !(step.status === "failed" && plan.steps[position]?.outputs.length),
  );
  return new Map(done.map(({ id, outputs }) => [id, outputs]));
}
