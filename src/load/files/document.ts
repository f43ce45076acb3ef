import type { Place } from "../../model/problem.ts";
import type { Value } from "../../model/value.ts";

/** Data as a file wrote it, with the place of each part. */
export type Node = ScalarNode | ListNode | MapNode;

export interface ScalarNode {
  kind: "scalar";
  text: string;
  /** Written without quotes, so it may be a number, a boolean or null. */
  plain: boolean;
  at: Place;
}

interface ListNode {
  kind: "list";
  items: Node[];
  at: Place;
}

interface MapNode {
  kind: "map";
  pairs: Pair[];
  at: Place;
}

export interface Pair {
  key: string;
  at: Place;
  value: Node;
  /** It came through a merge key, so it yields to any spelling of its name in the mapping itself. */
  merged?: boolean;
}

export function isNull(node: Node): boolean {
  return node.kind === "scalar" && node.plain && /^(|~|null|Null|NULL)$/.test(node.text);
}

export function emptyNode(at: Place): Node {
  return { kind: "scalar", text: "", plain: true, at };
}

/** Data that a language's reader made, as if all of it stood at one place. */
export function nodeOf(value: Value, at: Place): Node {
  if (Array.isArray(value)) return { kind: "list", items: value.map((item) => nodeOf(item, at)), at };
  if (value === null || typeof value !== "object") {
    return { kind: "scalar", text: String(value), plain: typeof value !== "string", at };
  }
  const pairs = Object.entries(value).map(([key, member]) => ({ key, at, value: nodeOf(member, at) }));
  return { kind: "map", pairs, at };
}
