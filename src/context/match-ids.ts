import { withoutPrefix } from "../load/tree/naming.ts";
import { globMatcher, isGlob } from "../model/glob.ts";
import { type Group, isWithin, type TreeNode } from "../model/tree.ts";
import { listSome, nearest } from "../util/text.ts";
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

/** The hint for an id that names no step or group. The id may be misspelt, in the wrong case or without its group. */
export function suggestId(target: string, { nodes }: TreeIndex): string {
  const ids = [...nodes.keys()].filter(Boolean);
  // Task and mise write `db:seed`, and just `db::seed`.
  const parts = target.split(/[/\\:]+/).filter(Boolean);
  const bare = parts.map((part) => withoutPrefix(part));
  // As typed; without order prefixes; the name in any other group; the group alone.
  const readings = [parts, bare, bare.slice(-1), bare.slice(0, -1)].map((reading) => reading.join("/"));
  for (const reading of new Set(readings.filter(Boolean))) {
    const quoted = idsEndingLike(reading, ids).map((id) => `"${id}"`);
    if (quoted.length === 1) return `Did you mean ${quoted[0]}?`;
    if (quoted.length > 1) return `Did you mean one of ${listSome(quoted)}?`;
  }
  return 'Run "splat --list" to see the steps.';
}

/** The ids whose last parts are spelled most like `typed`. An id that has no other parts is preferred. */
function idsEndingLike(typed: string, ids: readonly string[]): string[] {
  const depth = typed.split("/").length;
  const candidates = ids.filter((id) => id.split("/").length >= depth);
  const endOf = (id: string): string => id.split("/").slice(-depth).join("/").toLowerCase();
  const end = nearest(typed, candidates.map(endOf));
  const found = candidates.filter((id) => endOf(id) === end);
  const whole = found.filter((id) => id.toLowerCase() === end);
  return whole.length > 0 ? whole : found;
}
