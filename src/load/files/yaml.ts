import type { CST, Document, ParsedNode, YAMLMap } from "yaml";
import { LIMITS } from "../../model/limits.ts";
import { type Place, SplatError } from "../../model/problem.ts";
import { FAULTS_SHOWN, refuse, SIZE_LIMIT } from "./disk.ts";
import { emptyNode, isNull, locator, type Node, type Pair } from "./document.ts";
import { QUOTE_IT, syntaxProblem } from "./yaml-faults.ts";
import { loadYaml } from "./yaml-library.cjs";

const TOO_DEEP = `the data is nested over the limit of ${LIMITS.nesting} deep`;
const CORE_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$/;
const LONG_TEXT = 64 * 1024;

type Locate = (offset: number) => Place;

/** Every scalar keeps its text. Throws a SplatError for bad syntax, and past a limit. */
export function parseYaml(text: string, file: string): Node {
  if (!/^[ \t]*[^ \t\n#]/m.test(text)) return emptyNode({ file });
  const locate = locator(text, file);
  // The library compares each key with every other, so duplicates are looked for here instead.
  const composer = new (loadYaml().Composer)({ schema: "failsafe", uniqueKeys: false, merge: false });
  const documents = [...composer.compose(tokensOf(text, locate), true, text.length)];
  checkSyntax(documents, text, locate);

  const nodes = documents.map(({ contents }) => new Conversion(locate).convert(contents, 0, { file }));
  const [first, second] = nodes.filter((node) => !isNull(node));
  if (second) refuse("the file holds a second YAML document", second.at, 'Take out the "---" before it.');
  return first ?? emptyNode({ file });
}

/** Stops at the limit of nesting before the library recurses into it. */
function* tokensOf(text: string, locate: Locate): Generator<CST.Token> {
  const { Lexer, Parser } = loadYaml();
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme.length > LONG_TEXT ? cheaplyQuoted(lexeme) : lexeme);
    // The stack also holds the document, and the scalar being read.
    if (parser.stack.length > LIMITS.nesting + 2) refuse(TOO_DEEP, locate(parser.offset));
  }
  yield* parser.end();
}

/** The library builds a text in double quotes a character at a time, at some 30 bytes each. */
function cheaplyQuoted(lexeme: string): string {
  return /^"[^"'\\\n]*"$/.test(lexeme) ? `'${lexeme.slice(1, -1)}'` : lexeme;
}

function checkSyntax(documents: Document.Parsed[], text: string, locate: Locate): void {
  const faults = documents.flatMap((document) => document.errors).slice(0, FAULTS_SHOWN);
  if (faults.length === 0) return;
  const lines = text.split("\n");
  const problems = faults.map((fault) => {
    const at = locate(Math.min(fault.pos[0], text.trimEnd().length));
    return syntaxProblem(fault, at, lines[(at.line ?? 1) - 1] ?? "");
  });
  // One slip often gives several faults on its line.
  throw new SplatError(problems.filter(({ at }, index) => at?.line !== problems[index - 1]?.at?.line));
}

interface Anchored {
  node: Node;
  size: number;
  height: number;
}

/** An alias shares its anchor's node, so what it would expand to is only counted. */
class Conversion {
  private readonly anchors = new Map<string, Anchored>();
  private readonly locate: Locate;
  private size = 0;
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

    const before = { size: this.size, deepest: this.deepest };
    this.anchors.delete(source.anchor);
    this.deepest = depth;
    const node = this.build(source, depth, at);
    this.anchors.set(source.anchor, { node, size: this.size - before.size, height: this.deepest - depth });
    this.deepest = Math.max(this.deepest, before.deepest);
    return node;
  }

  private build(source: ParsedNode, depth: number, at: Place): Node {
    const { isMap, isSeq, isScalar } = loadYaml();
    if (isScalar(source)) {
      const text = source.source;
      this.size += text.length + 1;
      const plain = source.tag === undefined ? source.type === "PLAIN" : !source.tag.endsWith(":str");
      return { kind: "scalar", text, plain, at };
    }
    this.size += 1;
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
    if (this.size > LIMITS.fileBytes) refuse(`the aliases expand past the limit of ${SIZE_LIMIT}`, at);
    this.reach(depth + anchored.height, at);
    return anchored.node;
  }

  private reach(depth: number, at: Place): void {
    if (depth > LIMITS.nesting) refuse(TOO_DEEP, at);
    this.deepest = Math.max(this.deepest, depth);
  }

  private pairsOf(map: YAMLMap.Parsed, depth: number, around: Place): Pair[] {
    const written: Pair[] = [];
    const ownKeys = new Set<string>();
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
      if (ownKeys.has(key.text)) {
        refuse(`the key ${JSON.stringify(key.text)} is written twice`, key.at, "Keep one of them.");
      }
      ownKeys.add(key.text);
      written.push({ key: key.text, at: key.at, value: this.convert(item.value, depth, key.at) });
    }
    // A mapping's own key beats a merged one, and an earlier merge beats a later.
    return written.filter(({ key, merged }) => !merged || (!ownKeys.has(key) && ownKeys.add(key)));
  }
}

function mergedPairs(value: Node, at: Place): Pair[] {
  return (value.kind === "list" ? value.items : [value]).flatMap((map) => {
    if (map.kind !== "map") refuse('"<<" takes a mapping, or a list of mappings', at);
    return map.pairs.map((pair) => ({ ...pair, merged: true }));
  });
}
