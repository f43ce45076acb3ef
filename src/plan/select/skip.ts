import { nodesMatching, suggestId } from "../../context/match-ids.ts";
import type { TreeIndex } from "../../context/tree-index.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import { chainOf, type TreeNode } from "../../model/tree.ts";
import type { StepInstance } from "./instance.ts";
import type { TargetResolver } from "./targets.ts";

/** The steps that `--skip` and `--from` remove from the run, each with the reason. */
export function leftOut(
  instances: readonly StepInstance[],
  request: Request,
  { treeIndex, picker }: { treeIndex: TreeIndex; picker: TargetResolver },
  problems: Problem[],
): Map<StepInstance, string> {
  function matcher(option: string, target: string): ((instance: StepInstance) => boolean) | undefined {
    // Unlike a target, a glob here covers manual steps too.
    const matched = nodesMatching(target, treeIndex);
    const match = matched.length > 0 ? { nodes: matched } : picker.match(target);
    if (!match) {
      const hint = suggestId(target, treeIndex);
      problems.push(error(`${option} "${target}" matches no step`, { hint }));
      return undefined;
    }
    const nodes = new Set<TreeNode>(match.nodes);
    const choices = [...("choices" in match ? (match.choices ?? []) : [])];
    const isInCells = (instance: StepInstance): boolean =>
      choices.every(([id, choice]) => {
        const cell = instance.cells.find(({ node }) => node.id === id);
        return [...choice].every(([key, label]) => cell?.labels.get(key) === label);
      });
    const matches = (instance: StepInstance): boolean =>
      chainOf(instance.step).some((node) => nodes.has(node)) && isInCells(instance);
    if ((option === "--from" || choices.length > 0) && !instances.some(matches)) {
      const hint = "Add --dry-run to see the steps of the run.";
      problems.push(error(`${option} "${target}" matches no step of this run`, { hint }));
      return undefined;
    }
    return matches;
  }

  const reasons = new Map<StepInstance, string>();
  const isStart = request.from === undefined ? undefined : matcher("--from", request.from);
  if (isStart) {
    for (const instance of instances.slice(0, instances.findIndex(isStart)))
      reasons.set(instance, `before --from ${request.from}`);
  }
  for (const target of request.skip) {
    const matches = matcher("--skip", target);
    for (const instance of matches ? instances.filter(matches) : [])
      reasons.set(instance, `--skip ${target}`);
  }
  return reasons;
}
