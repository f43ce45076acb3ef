import { globMatcher, isGlob } from "../../model/glob.ts";
import { didYouMean } from "../../model/nearest.ts";
import type { Group, TreeNode } from "../../model/tree.ts";
import { type Catalog, isWithin } from "../catalog.ts";

/** The nodes that an id or a glob names, none inside another. An id that looks like a glob is still an id. */
export function nodesMatching(pattern: string, catalog: Catalog, top: Group = catalog.top): TreeNode[] {
  const prefix = top.id === "" ? "" : `${top.id}/`;
  const trimmed = pattern.replace(/(?<=.)\/$/, "");
  if (trimmed === ".") return [top];
  const exact = trimmed === "" ? undefined : catalog.nodes.get(prefix + trimmed);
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

/** What a `STEP:` names. Where a group wrote it and no full id fits, it starts from that group. */
export function nodesInScope(scope: string, writer: TreeNode, catalog: Catalog): TreeNode[] {
  const related = nodesMatching(scope, catalog).filter(
    (node) => isWithin(node, writer) || isWithin(writer, node),
  );
  return related.length === 0 && writer.kind === "group" ? nodesMatching(scope, catalog, writer) : related;
}

/** The hint for a word that names no step or group. */
export function suggestId(word: string, { nodes }: Catalog): string {
  return didYouMean(word, nodes.keys()) ?? "splat --list shows the ids.";
}
