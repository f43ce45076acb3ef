import { globMatcher, isGlob } from "../model/glob.ts";
import { type Group, isWithin, type TreeNode } from "../model/tree.ts";
import { didYouMean } from "../util/text.ts";
import type { TreeIndex } from "./tree-index.ts";

/** The outermost nodes that an id or a glob matches. An exact id wins, even if it looks like a glob. */
export function nodesMatching(pattern: string, treeIndex: TreeIndex, top: Group = treeIndex.top): TreeNode[] {
  const prefix = top.id === "" ? "" : `${top.id}/`;
  const trimmed = pattern.replace(/(?<=.)\/$/, "");
  if (trimmed === ".") return [top];
  const exact = trimmed === "" ? undefined : treeIndex.nodes.get(prefix + trimmed);
  if (exact) return [exact];
  if (!isGlob(trimmed)) return [];

  const matches = globMatcher(trimmed);
  const within = (group: Group): TreeNode[] =>
    group.children.flatMap((child) => {
      if (matches(child.id.slice(prefix.length))) return [child];
      return child.kind === "group" ? within(child) : [];
    });
  return within(top);
}

/**
 * The nodes that a `STEP:` prefix names. If a group wrote it and no full id matches, it is relative to that
 * group.
 */
export function nodesInScope(scope: string, writer: TreeNode, treeIndex: TreeIndex): TreeNode[] {
  const related = nodesMatching(scope, treeIndex).filter(
    (node) => isWithin(node, writer) || isWithin(writer, node),
  );
  return related.length === 0 && writer.kind === "group" ? nodesMatching(scope, treeIndex, writer) : related;
}

/** The hint for an id that names no step or group. */
export function suggestId(target: string, { nodes }: TreeIndex): string {
  return didYouMean(target, nodes.keys()) ?? "splat --list shows the ids.";
}
