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

/** Turns an offset in a text into a place. */
export type Locate = (offset: number) => Place;

export function locator(text: string, file: string): Locate {
  const starts = [0];
  for (let end = text.indexOf("\n"); end !== -1; end = text.indexOf("\n", end + 1)) starts.push(end + 1);
  return (offset) => {
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { file, line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}
