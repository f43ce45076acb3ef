import { warnOfSystemVariable } from "../../languages/deliver/variables.ts";
import { nameKey, showName, variableName } from "../../model/names.ts";
import type { Problem } from "../../model/problem.ts";
import { chainOf, entriesOf, nodesIn, type TreeNode } from "../../model/tree.ts";
import { isSystemVariable } from "../../model/world.ts";
import type { DraftStep } from "../draft-step.ts";
import type { PlanSession } from "../session.ts";

/**
 * Warns of a value that a group declares, or that `with` pins, under a system variable's name and that nothing
 * takes. A script that reads `$USER` looks as if it took `user`, but gets the system's value.
 */
export function checkSystemNames(steps: readonly DraftStep[], session: PlanSession): Problem[] {
  const { treeIndex, request, world } = session;
  const running = steps.filter(({ planned }) => planned.binding.action === "run");
  const firstSteps = new Map<TreeNode, DraftStep>();
  for (const step of running.toReversed())
    for (const node of chainOf(step.instance.step)) firstSteps.set(node, step);

  function isUsed(key: string, nodes: readonly TreeNode[]): boolean {
    return nodes.some(
      (node) => treeIndex.refersTo(node, key) || (node.kind === "step" && treeIndex.declares(node, key)),
    );
  }

  return [...firstSteps].flatMap(([node, first]) => {
    const declared = node.kind === "group" ? (node.entry.params ?? []) : [];
    const pinned = entriesOf(node).flatMap((entry) => entry.with ?? []);
    return [...declared, ...pinned].flatMap(({ name, at }) => {
      const variable = variableName(name);
      if (!isSystemVariable(variable, world.os)) return [];
      const key = nameKey(name);
      // A value on the command line is meant for this run; any other may be for a step that is not selected.
      const isTyped = request.settings.some((setting) => nameKey(setting.name) === key);
      const takers = isTyped ? [...firstSteps.keys()] : [...chainOf(node), ...nodesIn(node)];
      if (isUsed(key, takers) || first.context().layers.all(key).length === 0) return [];
      return [{ ...warnOfSystemVariable({ key, shown: showName(name) }, variable), at, unquotable: true }];
    });
  });
}
