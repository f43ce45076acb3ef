import type { Launch, Plan, PlannedStep } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Raw } from "./value.ts";

/**
 * All that a run tells its reports. Each planned step gets exactly one `step-ended`, and a `step-started`
 * before it only if it ran. Output, reasons and problems are masked already; plans, launches and outputs
 * are not, so a report passes what it takes from them through `mask`.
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
  /** What splat itself found wrong, where it was not the script that failed. */
  problems?: readonly Problem[];
}

export type Outcome =
  | { status: "passed" }
  /** It did not run, for an earlier result stands: its artifacts are in place, and it has its outputs. */
  | { status: "cached"; reason: string }
  /** An `allowed` failure does not fail the run. */
  | ({ status: "failed"; allowed: boolean } & Failure)
  /** `skipped` was planned, `not-run` follows from a failure or an interrupt, `interrupted` had started. */
  | { status: "skipped" | "not-run" | "interrupted"; reason: string };

export type StepResult = Outcome & {
  id: string;
  /** 0 if it never started. */
  attempts: number;
  /** From the start of the run. */
  startMs: number;
  durationMs: number;
  /** By their names as declared. Only a step that passed or is cached has any. */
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
}
