import { parser } from "@lezer/python";
import { locator, type Place } from "../../../model/problem.ts";
import { respelled } from "./grammar-gaps.ts";

export type Node = ReturnType<typeof parser.parse>["topNode"];

/** A parsed file. */
export interface Syntax {
  top: Node;
  textOf(node: Node): string;
  placeOf(node: Node): Place;
}

/** Recovering from errors is slow, so a longer file must have none. */
const LONGEST_RECOVERED = 128 * 1024;

/** Throws a SyntaxError for a long file that is not Python. */
export function parse(
  file: string,
  text: string,
  { recover = text.length <= LONGEST_RECOVERED } = {},
): Syntax {
  const tree = parser.configure({ strict: !recover }).parse(respelled(text));
  const locate = locator(text, file);
  return {
    top: tree.topNode,
    textOf: (node) => text.slice(node.from, node.to),
    placeOf: (node) => locate(node.from),
  };
}

/** The children, keywords and punctuation included, without comments. */
export function partsOf(node: Node): Node[] {
  const parts: Node[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (child.name !== "Comment") parts.push(child);
  }
  return parts;
}

/** The runs of nodes between the separators. */
export function splitAt(separator: string, parts: readonly Node[]): Node[][] {
  const runs: Node[][] = [[]];
  for (const part of parts) {
    if (part.name === separator) runs.push([]);
    else runs.at(-1)?.push(part);
  }
  return runs.filter((run) => run.length > 0);
}

/** What stands between the commas of something in brackets. */
export function itemsIn(node: Node): Node[][] {
  return splitAt(",", partsOf(node).slice(1, -1));
}

export function findAll(node: Node, name: string): Node[] {
  const found: Node[] = [];
  node.cursor().iterate((inner) => {
    if (inner.name === name) found.push(inner.node);
  });
  return found;
}

export function firstError(node: Node): Node | undefined {
  return findAll(node, "⚠")[0];
}

export interface Import {
  /** The name that it binds. */
  name: string;
  /** What that name stands for. */
  path: string;
  /** All that is named: `a.b` for `import a.b` and `from a import b`. A relative one begins with dots. */
  whole: string;
}

export function readImports(statement: Node, syntax: Syntax): Import[] {
  const dotted = (run: readonly Node[]): string => run.map(syntax.textOf).join("");
  const parts = partsOf(statement).filter(({ name }) => name !== "(" && name !== ")");
  const keyword = parts.findIndex(({ name }) => name === "import");
  const from = dotted(parts.slice(1, Math.max(keyword, 1)));

  return splitAt(",", parts.slice(keyword + 1)).map((run) => {
    const [written = "", alias] = splitAt("as", run).map(dotted);
    const whole = from === "" || from.endsWith(".") ? from + written : `${from}.${written}`;
    if (alias || from) return { name: alias ?? written, path: whole, whole };
    const [top = ""] = written.split(".");
    return { name: top, path: top, whole };
  });
}
