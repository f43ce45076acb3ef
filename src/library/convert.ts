import { resolve } from "node:path";
import { loadValuesFile } from "../load/index.ts";
import type { StepResult } from "../model/events.ts";
import { showName } from "../model/names.ts";
import { error, type Problem, SplatError } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import { EMPTY_REQUEST, type Request } from "../model/request.ts";
import { parseAddress, type Setting } from "../model/setting.ts";
import { toRaw } from "../model/value.ts";
import type { PlanOptions, StepReport } from "./types.ts";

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

export function createRequest(options: PlanOptions, cwd: string): Request {
  function list(option: "targets" | "args" | "profiles" | "valuesFiles" | "skip"): string[] {
    const items = options[option] ?? [];
    if (!Array.isArray(items)) throw new TypeError(`${option} must be an array`);
    return items.map(String);
  }
  return {
    ...EMPTY_REQUEST,
    targets: list("targets"),
    settings: Object.entries(options.values ?? {}).flatMap(([key, value]) => toSettings(key, value)),
    restArgs: list("args"),
    profiles: list("profiles"),
    valuesFiles: list("valuesFiles").map((path) => loadValuesFile(resolve(cwd, path))),
    skip: list("skip"),
    from: options.from,
    noNeeds: options.noNeeds ?? false,
    ignoreUnused: options.ignoreUnused ?? false,
  };
}

function toSettings(key: string, value: unknown): Setting[] {
  if (value === undefined) return [];
  const address = parseAddress(key);
  if ("fault" in address) throw new SplatError([error(address.fault)]);
  try {
    return [{ ...address, value: toRaw(value) }];
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown;
    const hint = "A value is text, a number, a boolean, null, or a list or an object of those.";
    throw new SplatError([error(`"${key}" is not a value: ${thrown.message}`, { hint })]);
  }
}
