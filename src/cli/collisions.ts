import { indexTree } from "../context/tree-index.ts";
import { nameKey } from "../model/names.ts";
import { type Problem, warning } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import { optionsNamedIn } from "./parse/split.ts";

/** For a command that is refused: each option that may have been meant for a parameter of its name. */
export function collisions(
  argv: readonly string[],
  tree: Tree | undefined,
  said: readonly Problem[],
): Problem[] {
  const suspects = optionsNamedIn(argv).filter(
    ({ name }) => name !== "verbose" && !said.some(({ hint }) => hint?.includes(`${name}=`)),
  );
  if (suspects.length === 0) return [];
  const treeIndex = tree && indexTree(tree);
  // Where `--steps` has led to no tree, nothing is known to be declared.
  const used = treeIndex?.usedNames() ?? new Set(["steps"]);
  return suspects
    .filter(({ name }) => used.has(nameKey(name)))
    .map(({ name }) =>
      warning(`--${name} is an option of splat, and goes to no step`, {
        hint: `To set a parameter of that name, write ${name}=VALUE.`,
      }),
    );
}
