// The folders and programs that a step's entries name by a path.
import { isAbsolute, resolve } from "node:path";
import type { Interpolator } from "../context/interpolator.ts";
import type { Entry } from "../model/entry.ts";
import { pathsOn, resolvePath } from "../model/paths.ts";
import { error, type Problem, showPath } from "../model/problem.ts";
import { chainOf, rootFor, type Step, type Variant } from "../model/tree.ts";
import type { World } from "../model/world.ts";

/** A Python virtual environment. */
export interface Venv {
  folder: string;
  bin: string;
  python: string;
  /** Set if it does not exist. */
  problem?: Problem;
}

/** A mounted pipeline keeps its own root and environment, whatever the groups around it have. */
function resolveKey(
  key: "cwd" | "venv",
  step: Step,
  own: Entry,
  interpolator: Interpolator,
  world: World,
): string | undefined {
  const inPipeline = chainOf(step).filter(({ pipeline }) => pipeline === step.pipeline);
  const written = own[key] ?? inPipeline.findLast(({ entry }) => entry[key])?.entry[key];
  const path = written && written.value.kind !== "null" ? interpolator.text(key, written) : undefined;
  return path === undefined ? undefined : resolvePath(rootFor(step, written?.at), path, world);
}

export function resolveCwd(step: Step, own: Entry, interpolator: Interpolator, world: World): string {
  return resolveKey("cwd", step, own, interpolator, world) ?? step.pipeline.root;
}

export function resolveVenv(
  step: Step,
  own: Entry,
  interpolator: Interpolator,
  world: World,
): Venv | undefined {
  const folder = resolveKey("venv", step, own, interpolator, world);
  if (folder === undefined) return undefined;
  const { join } = pathsOn(world.os);
  const bin = join(folder, world.os === "windows" ? "Scripts" : "bin");
  const python = join(bin, world.os === "windows" ? "python.exe" : "python");
  if (world.kindOf(python) === "file") return { folder, bin, python };
  const shown = showPath(folder, step.pipeline.root);
  const hint = `Create it with python -m venv ${shown}. If another step creates it, set "venv: false" on that step, and add that step to "needs".`;
  const problem = error(`there is no Python environment in ${shown}`, { hint, isLocal: true });
  return { folder, bin, python, problem };
}

/** Makes each relative path in a runner's command start from the root, unless only the step's `cwd` has that file. */
export function withRunnerPaths(
  program: Variant["program"],
  root: string,
  cwd: string,
  world: World,
): Variant["program"] {
  if (cwd === root || program.kind !== "script" || !program.hasRunner) return program;
  const interpreter = program.interpreter?.map((arg, index) => {
    const [, option = "", path = ""] = /^(-[^=]+=)?(.*)$/s.exec(arg) ?? [];
    if (isAbsolute(path) || path.startsWith("-")) return arg;
    const inRoot = world.kindOf(resolve(root, path));
    const inCwd = world.kindOf(resolve(cwd, path));
    const hasFolder = /[\\/]/.test(path);
    const isPlainPath = hasFolder && option === "";
    // `--require=./a.js` and `a.sh` may be no paths at all, so they count only where the root alone has them.
    const mayBePath = index > 0 && (hasFolder || (inRoot === "file" && path.includes(".")));
    const isFromRoot = isPlainPath ? inRoot || (index === 0 && !inCwd) : mayBePath && inRoot && !inCwd;
    return isFromRoot ? option + resolve(root, path) : arg;
  });
  return { ...program, interpreter };
}
