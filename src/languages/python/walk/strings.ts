import { type Node, partsOf, type Syntax } from "./syntax.ts";

const OPENING = /^([a-z]*)("""|'''|"|')/i;
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[0-7]{1,3}|.)/gs;
const SIMPLE_ESCAPES = new Map(
  Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\n": "" }),
);

/** The text of a string literal. `fill` gives that of an f-string's `{…}`, or undefined if it is not known. */
export function readString(
  node: Node,
  syntax: Syntax,
  fill: (replacement: Node) => string | undefined,
): string | undefined {
  if (node.name === "ContinuedString") {
    const pieces = partsOf(node).map((part) => readString(part, syntax, fill));
    return pieces.includes(undefined) ? undefined : pieces.join("");
  }
  const written = syntax.textOf(node);
  const [opening, prefix = "", quote = ""] = OPENING.exec(written) ?? [];
  if (!opening) return undefined;

  function decode(from: number, to: number): string | undefined {
    const piece = written.slice(from, to);
    const text = node.name === "FormatString" ? piece.replace(/([{}])\1/g, "$1") : piece;
    if (/r/i.test(prefix)) return text;
    return text.includes("\\N{") ? undefined : text.replace(ESCAPE, unescaped);
  }

  const pieces: (string | undefined)[] = [];
  let from = opening.length;
  for (const replacement of node.getChildren("FormatReplacement")) {
    pieces.push(decode(from, replacement.from - node.from), fill(replacement));
    from = replacement.to - node.from;
  }
  pieces.push(decode(from, written.length - quote.length));
  return pieces.includes(undefined) ? undefined : pieces.join("");
}

function unescaped(whole: string, code: string): string {
  if (/^[0-7]/.test(code)) return String.fromCodePoint(Number.parseInt(code, 8));
  if (code.length > 1) return String.fromCodePoint(Number.parseInt(code.slice(1), 16));
  return SIMPLE_ESCAPES.get(code) ?? (/['"\\]/.test(code) ? code : whole);
}

/** The docstring of a module, or of a function's body. */
export function docstringOf(body: Node, syntax: Syntax): string | undefined {
  const statement = partsOf(body).find((part) => part.name !== ":");
  const literal = statement?.name === "ExpressionStatement" ? statement.firstChild : null;
  if (!literal || !/^(Continued)?String$/.test(literal.name)) return undefined;
  return readString(literal, syntax, () => undefined);
}
