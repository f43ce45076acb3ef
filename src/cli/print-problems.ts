import { indexTree } from "../context/tree-index.ts";
import { readText } from "../load/index.ts";
import { nameKey } from "../model/names.ts";
import { ignoreUserError, type Place, type Problem, warning } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import { annotateProblems, detectCiEngine, escapeLogCommands } from "../report/ci/engines.ts";
import { showProblems } from "../report/problems.ts";
import { memoize } from "../util/memoize.ts";
import { ArgSchema } from "./parse/arg-schema.ts";
import { endOfOptions, optionsNamedIn } from "./parse/split.ts";
import { styleFor } from "./terminal.ts";

/** The exit code when the command line, a file or the plan is wrong, and nothing has run. */
export const EXIT_USAGE = 2;

const SOUNDS_SECRET = /secret|passw|token|credential/i;

/** Prints problems on standard error, each with its source line unless that may hold a secret. */
export function printProblems(problems: readonly Problem[], tree: Tree | undefined, cwd: string): void {
  if (problems.length === 0) return;
  const secretNames = [...(tree ? indexTree(tree).secretNames : [])];
  const linesIn = memoize(linesOf);

  function quote({ file, line = 0 }: Place): string | undefined {
    const text = linesIn(file)[line - 1] ?? "";
    // A broken entry may have failed to declare its secret.
    const isRisky = SOUNDS_SECRET.test(text) || secretNames.some((key) => nameKey(text).includes(key));
    return isRisky ? undefined : text;
  }

  const root = tree?.top.pipeline.root ?? cwd;
  process.stderr.on("error", () => {});
  const text = showProblems(problems, { root, style: styleFor(process.stderr), quote });
  const { env } = process;
  const engine = detectCiEngine(env);
  process.stderr.write(
    engine ? escapeLogCommands(text) + annotateProblems(problems, { engine, env, root }) : text,
  );
}

function linesOf(file: string): string[] {
  return ignoreUserError(() => readText(file))?.split("\n") ?? [];
}

/** After an error, warns of each option of splat's that may have been meant for a parameter of the same name. */
export function warnOfOptionCollisions(
  argv: readonly string[],
  tree: Tree | undefined,
  cwd: string,
  reported: readonly Problem[],
): Problem[] {
  const suspects = optionsNamedIn(argv).filter(
    ({ name, yields }) =>
      name !== "verbose" && !yields && !reported.some(({ hint }) => hint?.includes(`${name}=`)),
  );
  if (suspects.length === 0) return [];
  // Without a tree no parameter is known, but a wrong `--steps` is the likely cause.
  const used = tree ? namesInRun(argv, tree, cwd) : new Set(["steps"]);
  return suspects
    .filter(({ name }) => used.has(nameKey(name)))
    .map(({ name }) =>
      warning(`--${name} is an option of splat, and goes to no step`, {
        hint: `To set a parameter of that name, write ${name}=VALUE.`,
      }),
    );
}

/** The names that the targets use, as far as those can be told from a command line that has an error. */
function namesInRun(argv: readonly string[], tree: Tree, cwd: string): ReadonlyMap<string, string> {
  const schema = new ArgSchema(tree, cwd);
  const isTarget = (arg: string) => ignoreUserError(() => schema.isTarget(arg));
  const targets = argv.slice(0, endOfOptions(argv)).filter(isTarget);
  // With `commands`, an option that the step declares has gone to it.
  if (schema.hasCommands && targets.length > 0) return new Map();
  const defaults = tree.top.pipeline.defaults?.map(({ value }) => value) ?? ["."];
  return schema.namesIn([...schema.nodesRunBy(targets.length > 0 ? targets : defaults)]);
}
