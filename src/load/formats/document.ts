import type { Place } from "../../model/problem.ts";
import type { Value } from "../../model/value.ts";

/** A parsed file, with the position of each part. */
export type Node = ScalarNode | ListNode | MapNode;

type Locate = (offset: number) => Place;

/** Positions are computed on demand, because storing them would take as much memory as the data. */
class Positioned {
  readonly #locate: Locate;
  readonly offset: number;

  constructor(locate: Locate, offset: number) {
    this.#locate = locate;
    this.offset = offset;
  }

  get at(): Place {
    return this.#locate(this.offset);
  }
}

export class ScalarNode extends Positioned {
  readonly text: string;
  /** Written without quotes, so it may be a number, a boolean or null. */
  readonly plain: boolean;

  constructor(locate: Locate, offset: number, text: string, plain: boolean) {
    super(locate, offset);
    this.text = text;
    this.plain = plain;
  }

  get kind(): "scalar" {
    return "scalar";
  }
}

export class ListNode extends Positioned {
  readonly items: Node[];

  constructor(locate: Locate, offset: number, items: Node[]) {
    super(locate, offset);
    this.items = items;
  }

  get kind(): "list" {
    return "list";
  }
}

export class MapNode extends Positioned {
  readonly pairs: Pair[];

  constructor(locate: Locate, offset: number, pairs: Pair[]) {
    super(locate, offset);
    this.pairs = pairs;
  }

  get kind(): "map" {
    return "map";
  }
}

export class Pair extends Positioned {
  readonly key: string;
  readonly value: Node;
  /** The pair came from a merge key (`<<`), so any spelling of its name in the mapping itself wins. */
  readonly merged: boolean;

  constructor(locate: Locate, offset: number, key: string, value: Node, merged = false) {
    super(locate, offset);
    this.key = key;
    this.value = value;
    this.merged = merged;
  }
}

const NULLS = new Set(["", "~", "null", "Null", "NULL"]);

export function isNull(node: Node): boolean {
  return node.kind === "scalar" && node.plain && node.text.length <= "null".length && NULLS.has(node.text);
}

export function emptyNode(at: Place): Node {
  return new ScalarNode(() => at, 0, "", true);
}

/** Wraps data from a language's reader as nodes that all have one position. */
export function wrapAsNode(value: Value, at: Place): Node {
  const locate = () => at;
  if (Array.isArray(value)) {
    const items = value.map((item) => wrapAsNode(item, at));
    return new ListNode(locate, 0, items);
  }
  if (value === null || typeof value !== "object") {
    return new ScalarNode(locate, 0, String(value), typeof value !== "string");
  }
  const pairs = Object.entries(value).map(
    ([key, member]) => new Pair(locate, 0, key, wrapAsNode(member, at)),
  );
  return new MapNode(locate, 0, pairs);
}
