import { existsSync, readFileSync, statSync } from "node:fs";
import type { Failure } from "../model/events.ts";
import { LIMITS, SIZE_LIMIT } from "../model/limits.ts";
import { nameKey } from "../model/names.ts";
import type { PlannedStep } from "../model/plan.ts";
import { error, warning } from "../model/problem.ts";
import { secretTexts } from "../model/raw.ts";
import type { Raw } from "../model/value.ts";
import { type ParsedOutputs, parseOutputs } from "./outputs-file.ts";
import type { RunState } from "./state.ts";

/** Reads a step's outputs file and learns the secrets in it, whether the step passed or not. */
export function readOutputs(path: string, run: RunState): ParsedOutputs {
  const stats = existsSync(path) ? statSync(path, { throwIfNoEntry: false }) : undefined;
  if (!stats?.isFile() || stats.size === 0) return { written: [] };
  if (stats.size > LIMITS.fileBytes) return { fault: `it is over the limit of ${SIZE_LIMIT}` };
  const parsed = parseOutputs(readFileSync(path));
  for (const [name, value] of "written" in parsed ? parsed.written : []) {
    if (run.plan.secretNames.has(nameKey(name))) run.secrets.add(secretTexts(value));
  }
  return parsed;
}

/** Checks the outputs that a step wrote against those that it declares. */
export function checkOutputs(
  parsed: ParsedOutputs,
  step: PlannedStep,
  run: RunState,
): { outputs: Map<string, Raw> } | { failure: Failure } {
  const where = { step: step.id, at: step.at };
  if ("fault" in parsed) {
    const message = `the outputs in SPLAT_OUTPUTS cannot be read: ${parsed.fault}`;
    const hint = "Write name=value lines, name<<END blocks or one JSON object.";
    if (step.outputs.length === 0) {
      run.warn(warning(message, { ...where, hint }));
      return { outputs: new Map() };
    }
    const problems = [error(message, { ...where, hint })];
    return { failure: { exitCode: 1, reason: "wrote outputs that cannot be read", problems } };
  }

  const written = new Map(parsed.written.map(([name, value]) => [nameKey(name), { name, value }]));
  const outputs = new Map<string, Raw>();
  for (const name of step.outputs) {
    const value = written.get(nameKey(name))?.value;
    if (value) outputs.set(name, value);
    written.delete(nameKey(name));
  }
  if (written.size > 0) {
    const names = [...written.values()].map(({ name }) => name).join(", ");
    const hint = 'To pass a value to later steps, list its name under "outputs".';
    run.warn(
      warning(`the step wrote outputs that it does not declare, which are ignored: ${names}`, {
        ...where,
        hint,
      }),
    );
  }

  const missing = step.outputs.filter((name) => !outputs.has(name));
  if (missing.length === 0) return { outputs };
  const problems = missing.map((name) => {
    const hint = `Write ${name}=VALUE to the file that SPLAT_OUTPUTS names, or return it from a function.`;
    return error(`the step declares the output ${name}, but did not write it`, { ...where, hint });
  });
  return { failure: { exitCode: 1, reason: `did not write ${missing.join(", ")}`, problems } };
}
