import { warnOfSystemVariable } from "../languages/deliver/variables.ts";
import { isSystemVariable, nameKey, showName, variableName } from "../model/names.ts";
import type { Problem } from "../model/problem.ts";
import { nodesIn, type TreeNode } from "../model/tree.ts";
import { chainOf } from "./catalog.ts";
import type { DraftStep } from "./draft.ts";
import { entriesOf, mentionsOf } from "./mentions.ts";
import { allParamsOf } from "./params.ts";
import type { Scene } from "./scene.ts";

/**
 * Warns of a value that a group declares, or that `with` pins, under a system variable's name and that nothing
 * takes. A script that reads `$USER` looks as if it took `user`, but gets the system's value.
 */
export function checkSystemNames(steps: readonly DraftStep[], scene: Scene): Problem[] {
  const { catalog, request, world } = scene;
  const running = steps.filter(({ planned }) => planned.binding.action === "run");
  const firstSteps = new Map<TreeNode, DraftStep>();
  for (const step of running.toReversed())
    for (const node of chainOf(step.unit.step)) firstSteps.set(node, step);

  function isUsed(key: string, nodes: readonly TreeNode[]): boolean {
    const takes = (node: TreeNode) => allParamsOf(node, catalog).some((param) => param.key === key);
    return nodes.some((node) => mentionsOf(node).has(key) || (node.kind === "step" && takes(node)));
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
      if (isUsed(key, takers) || first.context().offers.all(key).length === 0) return [];
      return [{ ...warnOfSystemVariable({ key, shown: showName(name) }, variable), at, unquotable: true }];
    });
  });
}
