import { type AST, type ParseError, parseTOML } from "toml-eslint-parser";
import { LIMITS } from "../../model/limits.ts";
import { type Locate, locator } from "../../model/problem.ts";
import { ListNode, MapNode, type Node, Pair, ScalarNode } from "./document.ts";
import { HeapBudget } from "./heap-budget.ts";
import { refuse } from "./read-file.ts";

/** The library's syntax tree takes about this many YAML tokens' worth of heap for each value. */
const TOKENS_PER_VALUE = 16;

/** Mistakes that are hard to see, by the text at which the library stops. */
const COMMON_MISTAKES: [start: RegExp, message: string, hint: string][] = [
  [/^```/, "the file has a Markdown code fence", "Remove the lines that start with ```."],
  [/^[^\S \t\n]/, "the line has a no-break space, or another unusual one", "Use plain spaces."],
  [/^(<{7}|={7}|>{7})/, "the file has merge conflict markers", "Resolve the conflict."],
  [/^[‘’“”]/, "the line has a typographic quote", "Use straight quotes."],
];

/** Every scalar keeps its text. Throws a SplatError for bad syntax, and past a limit. */
export function parseToml(text: string, file: string): Node {
  const locate = locator(text, file);
  new HeapBudget().checkText(text, TOKENS_PER_VALUE, file);
  try {
    return new TomlNodes(locate).document(parseTOML(text));
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError)) throw thrown;
    const { index } = thrown as ParseError;
    const [, mistake, hint] =
      COMMON_MISTAKES.find(([start]) => start.test(text.slice(index, index + 7))) ?? [];
    const message = mistake ?? thrown.message.replace(/^./, (first) => first.toLowerCase());
    refuse(`invalid TOML: ${message}`, locate(index), hint);
  }
}

/** A table's name or a dotted key. A number is an index in an array of tables. */
type KeyPath = readonly (string | number)[];

/** Builds nested nodes from TOML's flat tables and dotted keys. The library has already rejected conflicts. */
class TomlNodes {
  readonly #locate: Locate;
  readonly #members = new Map<Node, Map<string | number, Node>>();

  constructor(locate: Locate) {
    this.#locate = locate;
  }

  document({ body: [{ body }] }: AST.TOMLProgram): Node {
    const top = new MapNode(this.#locate, 0, []);
    for (const item of body) {
      if (item.type === "TOMLKeyValue") this.#fill(top, [item], 1);
      else
        this.#fill(this.#open(top, item.resolvedKey, item.range[0]), item.body, item.resolvedKey.length + 1);
    }
    return top;
  }

  #fill(table: Node, pairs: readonly AST.TOMLKeyValue[], depth: number): Node {
    for (const { key, value, range } of pairs) {
      const path = key.keys.map((part) => (part.type === "TOMLBare" ? part.name : part.value));
      const node = this.#value(value, depth + path.length);
      this.#add(this.#open(table, path.slice(0, -1), range[0]), path.at(-1) as string, node, range[0]);
    }
    return table;
  }

  /** The table at a path, made if it is new. */
  #open(from: Node, path: KeyPath, offset: number): Node {
    this.#checkDepth(path.length + 1, offset);
    let node = from;
    for (const [index, key] of path.entries()) {
      const Kind = typeof path[index + 1] === "number" ? ListNode : MapNode;
      node =
        this.#members.get(node)?.get(key) ?? this.#add(node, key, new Kind(this.#locate, offset, []), offset);
    }
    return node;
  }

  #add(parent: Node, key: string | number, node: Node, offset: number): Node {
    if (parent.kind === "list") parent.items.push(node);
    if (parent.kind === "map") parent.pairs.push(new Pair(this.#locate, offset, String(key), node));
    this.#members.set(parent, (this.#members.get(parent) ?? new Map()).set(key, node));
    return node;
  }

  #value(node: AST.TOMLContentNode, depth: number): Node {
    const [offset] = node.range;
    if (node.type === "TOMLValue")
      return new ScalarNode(this.#locate, offset, textOf(node), node.kind !== "string");
    this.#checkDepth(depth, offset);
    if (node.type === "TOMLInlineTable")
      return this.#fill(new MapNode(this.#locate, offset, []), node.body, depth);
    const items = node.elements.map((element) => this.#value(element, depth + 1));
    return new ListNode(this.#locate, offset, items);
  }

  #checkDepth(depth: number, offset: number): void {
    if (depth > LIMITS.nesting)
      refuse(`the file is nested over the limit of ${LIMITS.nesting} levels`, this.#locate(offset));
  }
}

function textOf(node: AST.TOMLValue): string {
  if (node.kind === "integer") return String(node.bigint);
  if (node.kind === "float") return node.number;
  return "datetime" in node ? node.datetime : String(node.value);
}
