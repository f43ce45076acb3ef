import type { ParsedNode, YAMLMap } from "yaml";
import { LIMITS, SIZE_LIMIT } from "../../model/limits.ts";
import type { Locate } from "../../model/locate.ts";
import type { Place } from "../../model/problem.ts";
import { refuse } from "./disk.ts";
import { emptyNode, type Node, type Pair } from "./document.ts";
import { QUOTE_IT } from "./yaml-faults.ts";
import { loadYaml } from "./yaml-library.cjs";

export const TOO_DEEP = `the data is nested over the limit of ${LIMITS.nesting} deep`;
const CORE_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$/;

interface Measured {
  node: Node;
  size: number;
  height: number;
}

/** An alias shares its anchor's node, so what it would expand to is only counted. */
export class Conversion {
  private readonly anchors = new Map<string, Measured>();
  /** The first items of lists and mappings that are still being read, by the offset of each. */
  private readonly batches = new Map<number, Measured[]>();
  /** The values of long texts that the library was spared, by offset. */
  readonly texts = new Map<number, string>();
  private readonly locate: Locate;
  private size = 0;
  private batchedSize = 0;
  private deepest = 0;

  constructor(locate: Locate) {
    this.locate = locate;
  }

  convert(source: ParsedNode | null, depth: number, around: Place): Node {
    if (!source) return emptyNode(around);
    const at = this.locate(source.range[0]);
    if (loadYaml().isAlias(source)) return this.follow(source.source, depth, at);
    if (source.tag !== undefined && !CORE_TAG.test(source.tag)) {
      refuse('a value that starts with "!" is a YAML tag, which splat does not take', at, QUOTE_IT);
    }
    if (source.anchor === undefined) return this.build(source, depth, at);

    this.anchors.delete(source.anchor);
    const anchored = this.measure(depth, () => this.build(source, depth, at));
    this.anchors.set(source.anchor, anchored);
    return anchored.node;
  }

  /** Keeps some items for the list or mapping at `offset`, which is converted when it ends. */
  addBatch(source: ParsedNode, offset: number, depth: number): void {
    const batch = this.measure(depth, () => this.collection(source, depth, this.locate(offset)));
    this.size -= batch.size;
    this.batchedSize += batch.size;
    const earlier = this.batches.get(offset);
    if (earlier) earlier.push(batch);
    else this.batches.set(offset, [batch]);
  }

  private measure(depth: number, make: () => Node): Measured {
    const before = { size: this.size, deepest: this.deepest };
    this.deepest = depth;
    const node = make();
    const measured = { node, size: this.size - before.size, height: this.deepest - depth };
    this.deepest = Math.max(this.deepest, before.deepest);
    return measured;
  }

  private build(source: ParsedNode, depth: number, at: Place): Node {
    const [offset] = source.range;
    if (loadYaml().isScalar(source)) {
      const text = (source.type === "QUOTE_SINGLE" ? this.texts.get(offset) : undefined) ?? source.source;
      this.size += text.length + 1;
      const plain = source.tag === undefined ? source.type === "PLAIN" : !source.tag.endsWith(":str");
      return { kind: "scalar", text, plain, at };
    }
    this.size += 1;
    const batches = this.batches.get(offset) ?? [];
    this.batches.delete(offset);
    for (const { size, height } of batches) {
      this.size += size;
      this.batchedSize -= size;
      this.reach(depth + height, at);
    }
    const last = this.collection(source, depth, at);
    const parts = [...batches.map(({ node }) => node), last];
    if (last.kind === "map") {
      return { ...last, pairs: distinct(parts.flatMap((part) => (part.kind === "map" ? part.pairs : []))) };
    }
    if (batches.length === 0) return last;
    return { kind: "list", items: parts.flatMap((part) => (part.kind === "list" ? part.items : [])), at };
  }

  private collection(source: ParsedNode, depth: number, at: Place): Node {
    const { isMap, isSeq } = loadYaml();
    this.reach(depth + 1, at);
    if (isMap(source)) return { kind: "map", pairs: this.pairsOf(source, depth + 1, at), at };
    const items = isSeq(source) ? source.items : [];
    return { kind: "list", items: items.map((item) => this.convert(item, depth + 1, at)), at };
  }

  private follow(anchor: string, depth: number, at: Place): Node {
    const anchored = this.anchors.get(anchor);
    if (!anchored)
      refuse('a value that starts with "*" is an alias, and no anchor above has its name', at, QUOTE_IT);
    this.size += anchored.size;
    if (this.size + this.batchedSize > LIMITS.fileBytes)
      refuse(`the aliases expand past the limit of ${SIZE_LIMIT}`, at);
    this.reach(depth + anchored.height, at);
    return anchored.node;
  }

  private reach(depth: number, at: Place): void {
    if (depth > LIMITS.nesting) refuse(TOO_DEEP, at);
    this.deepest = Math.max(this.deepest, depth);
  }

  private pairsOf(map: YAMLMap.Parsed, depth: number, around: Place): Pair[] {
    const written: Pair[] = [];
    for (const item of map.items) {
      const key = this.convert(item.key, depth, around);
      if (key.kind !== "scalar") refuse("a key must be text, not a list or a mapping", key.at, QUOTE_IT);
      if (key.plain && !item.value && key.text.includes(":")) {
        refuse('this key has no space after its ":"', key.at, "Write key: value.");
      }
      if (key.plain && key.text === "<<") {
        for (const pair of mergedPairs(this.convert(item.value, depth - 1, key.at), key.at))
          written.push(pair);
        continue;
      }
      written.push({ key: key.text, at: key.at, value: this.convert(item.value, depth, key.at) });
    }
    return written;
  }
}

/** A mapping's own key beats a merged one, and an earlier merge beats a later. */
function distinct(written: Pair[]): Pair[] {
  const keys = new Set<string>();
  for (const { key, at, merged } of written) {
    if (merged) continue;
    if (keys.has(key)) refuse(`the key ${JSON.stringify(key)} is written twice`, at, "Keep one of them.");
    keys.add(key);
  }
  // A copy, because a list that grew keeps room for more.
  return written.filter(({ key, merged }) => !merged || (!keys.has(key) && keys.add(key))).slice();
}

function mergedPairs(value: Node, at: Place): Pair[] {
  return (value.kind === "list" ? value.items : [value]).flatMap((map) => {
    if (map.kind !== "map") refuse('"<<" takes a mapping, or a list of mappings', at);
    return map.pairs.map((pair) => ({ ...pair, merged: true }));
  });
}
