import type { Alias, CST, Document, ParsedNode } from "yaml";
import { SplatError } from "../../model/problem.ts";
import { isNull, type Node, type Pair } from "./document.ts";
import { MAX_SYNTAX_ERRORS, refuse } from "./read-file.ts";
import { QUOTE_IT, syntaxProblem } from "./yaml-errors.ts";
import { loadYaml } from "./yaml-library.cjs";
import type { YamlNodes } from "./yaml-nodes.ts";

const CORE_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$/;

/** A whole file, or a part of one that is a document by itself. */
interface Fragment {
  text: string;
  /** Where it starts in the file. */
  offset: number;
  depth: number;
}

/** Undefined where the piece holds no data. */
export function readWithLibrary(fragment: Fragment, nodes: YamlNodes): Node | undefined {
  // The library compares each key with every other, so `nodes` looks for duplicates instead.
  const composer = new (loadYaml().Composer)({ schema: "failsafe", uniqueKeys: false, merge: false });
  let found: Node | undefined;
  for (const document of composer.compose(tokensOf(fragment, nodes), true, fragment.text.length)) {
    checkSyntax(document, fragment, nodes);
    const node = document.contents && convert(document.contents, fragment, nodes);
    if (!node || isNull(node)) continue;
    if (found)
      refuse(
        "the file contains a second YAML document",
        node.at,
        'Remove the "---" that starts the second document.',
      );
    found = node;
  }
  return found;
}

function* tokensOf({ text, offset }: Fragment, nodes: YamlNodes): Generator<CST.Token> {
  const { Lexer, Parser } = loadYaml();
  const parser = new Parser();
  let count = 0;
  let strays = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error" && ++strays === MAX_SYNTAX_ERRORS) return;
    }
    // This stops before the library recurses. The stack also holds the document, and the scalar being read.
    nodes.reach(offset + parser.offset, parser.stack.length - 2);
    nodes.budget.checkTransient("token", ++count, () => nodes.locate(offset));
  }
  yield* parser.end();
}

function checkSyntax({ errors }: Document.Parsed, { text, offset }: Fragment, { locate }: YamlNodes): void {
  const problems = errors.slice(0, MAX_SYNTAX_ERRORS).map(({ code, pos }) => {
    const position = Math.min(pos[0], text.trimEnd().length);
    const [line = ""] = text.slice(text.slice(0, position).lastIndexOf("\n") + 1).split("\n", 1);
    return syntaxProblem(code, locate(offset + position), line);
  });
  if (problems.length === 0) return;
  // One mistake often gives several errors on its line.
  throw new SplatError(problems.filter(({ at }, index) => at?.line !== problems[index - 1]?.at?.line));
}

function convert(top: ParsedNode, fragment: Fragment, nodes: YamlNodes): Node {
  const { isAlias, isScalar, isMap } = loadYaml();

  function nodeOf(source: ParsedNode | null, depth: number, around: number): Node {
    if (!source) return nodes.scalar(around, "", true);
    const offset = fragment.offset + source.range[0];
    if (isAlias(source)) return nodes.alias(offset, source.source, depth);
    if (source.tag !== undefined && !CORE_TAG.test(source.tag)) {
      const message = 'a value that starts with "!" is a YAML tag, which splat does not support';
      refuse(message, nodes.locate(offset), QUOTE_IT);
    }
    const read = () => contentOf(source, depth, offset);
    return source.anchor === undefined ? read() : nodes.anchored(source.anchor, read);
  }

  function contentOf(source: Exclude<ParsedNode, Alias>, depth: number, offset: number): Node {
    if (isScalar(source)) {
      const plain = source.tag === undefined ? source.type === "PLAIN" : !source.tag.endsWith(":str");
      return nodes.scalar(offset, source.source, plain);
    }
    nodes.reach(offset, depth + 1);
    if (!isMap(source)) {
      const items: Node[] = [];
      for (const item of source.items) nodes.addItem(items, nodeOf(item, depth + 1, offset));
      return nodes.list(offset, items);
    }
    const pairs: Pair[] = [];
    for (const item of source.items) {
      const key = nodeOf(item.key, depth + 1, offset);
      if (key.kind !== "scalar") refuse("a key must be text, not a list or a mapping", key.at, QUOTE_IT);
      if (key.plain && key.text === "") refuse('there is no key before this ":"', key.at, QUOTE_IT);
      if (key.plain && !item.value && key.text.includes(":")) {
        refuse('this key has no space after its ":"', key.at, "Write key: value.");
      }
      nodes.addPair(pairs, key, depth + 1, (inner) => nodeOf(item.value, inner, key.offset));
    }
    return nodes.map(offset, pairs);
  }

  return nodeOf(top, fragment.depth, fragment.offset);
}
