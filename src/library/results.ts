import type { StepResult } from "../model/events.ts";
import { showName } from "../model/names.ts";
import { type Problem, SplatError } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import type { StepReport } from "./types.ts";

/** Makes a deep copy that, like JSON, has no key whose value is undefined. */
export function deepCopy<Data>(data: Data): Data {
  if (Array.isArray(data)) return data.map(deepCopy) as Data;
  if (data === null || typeof data !== "object") return data;
  const defined = Object.entries(data).filter(([, member]) => member !== undefined);
  return Object.fromEntries(defined.map(([key, member]) => [key, deepCopy(member)])) as Data;
}

export function publicProblem({ severity, message, hint, step, at }: Problem): Problem {
  const place = at && { file: at.file, line: at.line, column: at.column };
  return deepCopy({ severity, message, hint, step, at: place });
}

/** Rethrows an error. A SplatError keeps only its documented fields. */
export function rethrow(thrown: unknown): never {
  throw thrown instanceof SplatError ? new SplatError(thrown.problems.map(publicProblem)) : thrown;
}

export function toStepReport(result: StepResult): StepReport {
  const { id, status, durationMs } = result;
  const outputs = [...result.outputs].map(([name, raw]) => [showName(name), plainValue(raw)]);
  return {
    id,
    status,
    ...("exitCode" in result && { exitCode: result.exitCode }),
    ...("reason" in result && { reason: result.reason }),
    durationMs,
    outputs: Object.fromEntries(outputs),
  };
}
