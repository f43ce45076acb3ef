import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Context } from "../context/context.ts";
import { isUnresolved, tryResolve, type Unresolved, ValueError } from "../context/unresolved.ts";
import type { Entry } from "../model/entry.ts";
import { isSamePath } from "../model/paths.ts";
import { error, type Problem, showPath } from "../model/problem.ts";
import type { Step, Variant } from "../model/tree.ts";
import type { StepInstance } from "./select/instance.ts";
import type { PlanSession } from "./session.ts";

/** The keys that shape the plan, and so must be known before any step runs. */
const PLANNED_KEYS: Record<string, keyof Entry> = {
  needs: "needs",
  matrix: "matrix",
  outputs: "outputs",
  confirm: "confirm",
  always: "always",
  "allow-failure": "allowFailure",
  retries: "retries",
  timeout: "timeoutMs",
  interactive: "interactive",
};

/** An optional script that does not exist. */
export class AbsentScript {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** Whether a step's `script` key has a reference in it. */
export function isChosenByValue({ script }: Step): boolean {
  return script?.value.kind === "template";
}

/** Finds the script that a `script` key names for this context. */
export function chooseVariant(
  step: Step,
  context: Context,
  session: PlanSession,
): Variant | AbsentScript | Unresolved {
  const { script } = step;
  const filled = script && tryResolve(() => context.interpolate(script.value, script.at));
  if (isUnresolved(filled)) return filled;
  const refuse = (message: string, hint: string): ValueError =>
    new ValueError(error(message, { at: script?.at ?? step.at, hint }));
  if (filled?.kind !== "text") {
    if (step.entry.optional) return new AbsentScript('the path in "script" has no value');
    return refuse('"script" is not a path', "Set the value to text, or add optional: true to the step.");
  }

  const path = resolve(step.pipeline.root, filled.text);
  const chosen = step.variants.find(
    ({ program }) => program.kind === "script" && isSamePath(program.path, path),
  );
  if (chosen) return chosen;
  const shown = showPath(path, session.root);
  if (session.world.kindOf(path) === "file") {
    return refuse(
      `${shown} is not one of the scripts that "script" can name`,
      'A reference in "script" can only fill in part of one file or folder name.',
    );
  }
  if (step.entry.optional) return new AbsentScript(`there is no ${shown}`);
  return refuse(
    `there is no script ${shown}`,
    "Fix the path or the value, or add optional: true to the step.",
  );
}

/** If an output chooses a step's script, rejects header keys that would be known too late. */
export function checkLateKeys({ entry, variants, at }: Step): Problem[] {
  return variants.flatMap(({ program, entry: merged }) => {
    const late = Object.entries(PLANNED_KEYS).filter(
      ([, field]) => !isDeepStrictEqual(merged[field], entry[field]),
    );
    return late.map(([key]) =>
      error(`an output chooses the step's script, so "${key}" in that script's header would come too late`, {
        at: program.kind === "script" ? { file: program.path } : at,
        hint: `Move "${key}" to the entry that has the "script" key.`,
      }),
    );
  });
}

/** The step's script, if it is known before the run. Errors are reported later, when the step is bound. */
export function predictVariant({ id, step, cells }: StepInstance, session: PlanSession): Variant | undefined {
  if (!isChosenByValue(step)) return step.variants[0];
  const chosen = chooseVariant(step, session.createContext({ id, node: step, cells }, []).context, session);
  return chosen instanceof AbsentScript || isUnresolved(chosen) ? undefined : chosen;
}
