import { error, type Problem } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import type { TreeNode } from "../../model/tree.ts";
import { type Catalog, chainOf } from "../catalog.ts";
import { nodesMatching, suggestId } from "./match.ts";
import type { Picker } from "./pick.ts";
import type { Unit } from "./unit.ts";

/** The units that the command line takes out of the run, each with the reason. */
export function leftOut(
  units: readonly Unit[],
  request: Request,
  { catalog, picker }: { catalog: Catalog; picker: Picker },
  problems: Problem[],
): Map<Unit, string> {
  function matcher(option: string, word: string): ((unit: Unit) => boolean) | undefined {
    // Unlike a target, a glob here covers manual steps too.
    const matched = nodesMatching(word, catalog);
    const match = matched.length > 0 ? { nodes: matched } : picker.match(word);
    if (!match) {
      const hint = suggestId(word, catalog);
      problems.push(error(`${option} "${word}" matches no step`, { hint }));
      return undefined;
    }
    const nodes = new Set<TreeNode>(match.nodes);
    const choices = [...("choices" in match ? (match.choices ?? []) : [])];
    const isInCells = (unit: Unit): boolean =>
      choices.every(([id, choice]) => {
        const cell = unit.cells.find(({ node }) => node.id === id);
        return [...choice].every(([key, label]) => cell?.labels.get(key) === label);
      });
    const matches = (unit: Unit): boolean =>
      chainOf(unit.step).some((node) => nodes.has(node)) && isInCells(unit);
    if ((option === "--from" || choices.length > 0) && !units.some(matches)) {
      const hint = "splat --dry-run shows the steps of the run.";
      problems.push(error(`${option} "${word}" matches no step of this run`, { hint }));
      return undefined;
    }
    return matches;
  }

  const reasons = new Map<Unit, string>();
  const isStart = request.from === undefined ? undefined : matcher("--from", request.from);
  if (isStart) {
    for (const unit of units.slice(0, units.findIndex(isStart)))
      reasons.set(unit, `before --from ${request.from}`);
  }
  for (const word of request.skip) {
    const matches = matcher("--skip", word);
    for (const unit of matches ? units.filter(matches) : []) reasons.set(unit, `--skip ${word}`);
  }
  return reasons;
}
