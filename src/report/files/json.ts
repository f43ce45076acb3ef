import type { StepResult } from "../../model/events.ts";
import { nameKey } from "../../model/names.ts";
import { plainValue } from "../../model/raw.ts";
import { redactorFromMask } from "../redactor.ts";
import type { EndedRun, Format } from "./format.ts";

/** The JSON record of a run. Its fields are public. */
export function createFormat(): Format {
  return { render: (run) => `${JSON.stringify(recordOf(run), null, 2)}\n` };
}

function recordOf(run: EndedRun): object {
  const { exitCode, interruptedBy, startedAt, durationMs, steps } = run.result;
  return {
    schema: 1,
    exitCode,
    interruptedBy,
    startedAt: new Date(startedAt).toISOString(),
    durationMs: Math.round(durationMs),
    steps: steps.map((step) => createStepRecord(step, run)),
  };
}

function createStepRecord(step: StepResult, { plan, mask }: EndedRun): object {
  const redactor = redactorFromMask(mask);
  const outputs = [...step.outputs].map(([name, raw]) => [
    mask(name),
    redactor.value(plainValue(raw), plan.secretNames.has(nameKey(name))),
  ]);
  const startMs = Math.round(step.startMs);
  return {
    id: mask(step.id),
    status: step.status,
    ...(step.status !== "passed" && { reason: mask(step.reason) }),
    ...(step.status === "passed" && { exitCode: 0 }),
    ...(step.status === "failed" && { exitCode: step.exitCode, allowed: step.allowed }),
    attempts: step.attempts,
    startMs,
    durationMs: Math.round(step.startMs + step.durationMs) - startMs,
    outputs: Object.fromEntries(outputs),
  };
}
