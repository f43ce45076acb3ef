import { join } from "node:path";
import { nearestSetting } from "../../model/entry.ts";
import { type Problem, warning } from "../../model/problem.ts";
import { entriesAround, type Step } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";

/** The name of the Python virtual environment in a project's root, if it has one. */
export function findVenv(root: string, world: World): string | undefined {
  return [".venv", "venv", "env"].find((name) => world.kindOf(join(root, name, "pyvenv.cfg")) === "file");
}

/** For `--check`: points to the `venv` key where Python steps would miss the project's environment. */
export function warnOfUnusedVenv(steps: readonly Step[], world: World): Problem[] {
  const isPlainPython = (step: Step) =>
    step.variants.some(
      ({ program, entry }) =>
        program.kind === "script" &&
        program.language === "python" &&
        !program.hasRunner &&
        !nearestSetting(entriesAround(step, entry), "venv"),
    );
  return [...new Set(steps.filter(isPlainPython).map(({ pipeline }) => pipeline))].flatMap(
    ({ root, file }) => {
      const name = findVenv(root, world);
      if (name === undefined) return [];
      const hint = `Add "venv: ${name}" to pipeline.yaml, or "venv: false" if the steps need no virtual environment.`;
      return warning(`Python steps do not use ${name} unless it is activated`, {
        at: { file: file ?? join(root, name) },
        hint,
      });
    },
  );
}
