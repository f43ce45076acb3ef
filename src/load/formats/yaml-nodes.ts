import { LIMITS, SIZE_LIMIT } from "../../model/limits.ts";
import { type Locate, locator } from "../../model/problem.ts";
import { ListNode, MapNode, type Node, Pair, ScalarNode } from "./document.ts";
import type { HeapBudget } from "./heap-budget.ts";
import { refuse } from "./read-file.ts";
import { QUOTE_IT } from "./yaml-errors.ts";

interface Measure {
  size: number;
  height: number;
  count: number;
}

/**
 * Builds the nodes of one YAML file, and enforces the limits. An alias shares its anchor's node, so its
 * expanded size is only counted. `depth` is always the number of lists and mappings around a node.
 */
export class YamlNodes {
  readonly locate: Locate;
  readonly budget: HeapBudget;
  /** The file's size with the aliases so far expanded. */
  size: number;
  readonly #anchors = new Map<string, Node>();
  readonly #measures = new Map<Node, Measure>();

  constructor(text: string, file: string, budget: HeapBudget) {
    this.budget = budget;
    this.locate = locator(text, file);
    this.size = text.length;
  }

  scalar(offset: number, text: string, plain: boolean): ScalarNode {
    return new ScalarNode(this.locate, offset, text, plain);
  }

  list(offset: number, items: Node[]): ListNode {
    this.budget.take("collection");
    // Copied, because an array that has grown keeps spare capacity.
    return new ListNode(this.locate, offset, items.slice());
  }

  /** A mapping's own key beats a merged one, and an earlier merge beats a later. */
  map(offset: number, written: Pair[]): MapNode {
    this.budget.take("collection");
    const keys = new Set<string>();
    for (const pair of written) {
      if (pair.merged || keys.size < keys.add(pair.key).size) continue;
      refuse(`the key ${JSON.stringify(pair.key)} is written twice`, pair.at, "Remove one of the two.");
    }
    const pairs = written.filter(({ key, merged }) => !merged || keys.size < keys.add(key).size);
    return new MapNode(this.locate, offset, pairs.slice());
  }

  addItem(items: Node[], item: Node): void {
    if (this.budget.take("item")) items.push(item);
  }

  /** `read` gives the value, at the depth that it is told. */
  addPair(pairs: Pair[], key: ScalarNode, depth: number, read: (depth: number) => Node): void {
    if (!key.plain || key.text !== "<<") {
      const value = read(depth);
      if (this.budget.take(depth === 1 ? "name" : "pair", pairs.length))
        pairs.push(new Pair(this.locate, key.offset, key.text, value));
      return;
    }
    const value = read(depth - 1);
    for (const map of value.kind === "list" ? value.items : [value]) {
      if (map.kind !== "map") refuse('"<<" takes a mapping, or a list of mappings', key.at);
      for (const pair of map.pairs) {
        if (this.budget.take("item"))
          pairs.push(new Pair(this.locate, pair.offset, pair.key, pair.value, true));
      }
    }
  }

  anchored<T extends Node>(anchor: string, read: () => T): T {
    this.#anchors.delete(anchor);
    const node = read();
    this.#anchors.set(anchor, node);
    return node;
  }

  alias(offset: number, anchor: string, depth: number): Node {
    const node = this.#anchors.get(anchor);
    if (!node) {
      const message = 'a value that starts with "*" is an alias, and no anchor above has its name';
      refuse(message, this.locate(offset), QUOTE_IT);
    }
    const measure = this.#measure(node);
    this.#measures.set(node, measure);
    this.size += measure.size - `*${anchor}`.length;
    if (this.size > LIMITS.fileBytes) {
      refuse(`the aliases expand over the limit of ${SIZE_LIMIT}`, this.locate(offset));
    }
    this.reach(offset, depth + measure.height);
    this.budget.reserve("item", measure.count);
    return node;
  }

  reach(offset: number, depth: number): void {
    if (depth <= LIMITS.nesting) return;
    refuse(`the data is nested over the limit of ${LIMITS.nesting} levels`, this.locate(offset));
  }

  #measure(node: Node): Measure {
    if (node.kind === "scalar") return { size: node.text.length + 1, height: 0, count: 1 };
    const known = this.#measures.get(node);
    if (known) return known;
    const total = { size: 1, height: 1, count: 1 };
    for (const part of node.kind === "list" ? node.items : node.pairs) {
      const { size, height, count } = this.#measure(part instanceof Pair ? part.value : part);
      total.size += size + (part instanceof Pair ? part.key.length + 1 : 0);
      total.height = Math.max(total.height, height + 1);
      total.count += count;
    }
    return total;
  }
}
