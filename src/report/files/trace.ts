import type { Mask, StepResult } from "../../model/events.ts";
import { labelOf } from "../run/summary.ts";
import type { EndedRun, Format } from "./format.ts";

const PROCESS = 1;

/** Chrome's trace event format, which Perfetto opens too. */
export function createFormat(): Format {
  return { render };
}

function render({ result, mask }: EndedRun): string {
  /** When each lane is free again. */
  const lanes: number[] = [];
  const inOrder = result.steps.toSorted((one, other) => one.startMs - other.startMs);
  const events = inOrder.map((step) => {
    const start = microseconds(step.startMs);
    const end = microseconds(step.startMs + step.durationMs);
    const free = lanes.findIndex((freeAt) => freeAt <= start);
    const lane = free === -1 ? lanes.length : free;
    lanes[lane] = end;
    const shape = step.attempts > 0 ? { ph: "X", dur: end - start } : { ph: "i", s: "t" };
    const where = { ts: start, pid: PROCESS, tid: lane + 1 };
    return { name: mask(step.id), cat: labelOf(step), ...shape, ...where, args: detailsOf(step, mask) };
  });
  return `{"traceEvents":[\n${events.map((event) => JSON.stringify(event)).join(",\n")}\n]}\n`;
}

function detailsOf(step: StepResult, mask: Mask): object {
  const reason = step.status === "passed" ? undefined : mask(step.reason);
  return { status: step.status, reason, attempts: step.attempts };
}

function microseconds(ms: number): number {
  return Math.round(ms * 1000);
}
