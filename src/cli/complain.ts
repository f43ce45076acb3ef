import { indexTree } from "../context/tree-index.ts";
import { readText } from "../load/index.ts";
import { nameKey } from "../model/names.ts";
import { ignoreUserError, type Place, type Problem } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import { annotateProblems } from "../report/ci/annotations.ts";
import { defuse, engineOf } from "../report/ci/engines.ts";
import { showProblems } from "../report/problems.ts";
import { memoize } from "../util/memoize.ts";
import { styleOf } from "./output.ts";

/** The exit code where the command line, a file or the plan is wrong, and nothing has run. */
export const MISTAKE = 2;

const SOUNDS_SECRET = /secret|passw|token|credential/i;

/** Shows problems on standard error, each with its line where that can hold no secret. */
export function complain(problems: readonly Problem[], tree: Tree | undefined, cwd: string): void {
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
  const text = showProblems(problems, { root, style: styleOf(process.stderr), quote });
  const { env } = process;
  const engine = engineOf(env);
  process.stderr.write(engine ? defuse(text) + annotateProblems(problems, { engine, env, root }) : text);
}

function linesOf(file: string): string[] {
  return ignoreUserError(() => readText(file))?.split("\n") ?? [];
}
