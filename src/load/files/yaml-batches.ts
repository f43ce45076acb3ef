// The library holds a whole file as tokens and again as nodes, at about a thousand bytes an item.
// So a large file is taken from it in batches, and a long text in pieces.
import type { CST, Parser } from "yaml";
import { loadYaml } from "./yaml-library.cjs";

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;

export interface Batch {
  /** The items, as a document of their own. */
  tokens: CST.Token[];
  /** Where the list or mapping that they belong to starts. */
  offset: number;
  /** How many lists and mappings are around that one. */
  depth: number;
}

/** Takes the finished items out of each list and mapping that the parser is inside, in written order. */
export function takeBatches(parser: Parser): Batch[] {
  const { CST } = loadYaml();
  return parser.stack.filter(CST.isCollection).flatMap((open, depth) => {
    const finished = open.type === "flow-collection" ? takeBracketed(open) : takeIndented(open);
    if (finished.items.length === 0) return [];
    const closer = new (loadYaml().Parser)();
    closer.stack = [{ type: "document", offset: open.offset, start: [] }, finished];
    return [{ tokens: [...closer.end()], offset: open.offset, depth }];
  });
}

function takeIndented(open: CST.BlockMap | CST.BlockSequence): Collection {
  const items = open.items.splice(0, open.items.length - 1);
  const [{ start, key, sep }] = open.items as [CST.CollectionItem];
  const first = key ?? sep?.[0];
  if (first && start.length === 0) start.push(startAt(first.offset));
  return { ...open, items } as Collection;
}

function takeBracketed(open: CST.FlowCollection): Collection {
  const count = open.items.findLastIndex(({ start }) => start[0]?.type === "comma");
  const items = open.items.splice(0, count);
  const start = items.length > 0 ? open.items[0]?.start : undefined;
  const comma = start?.[0];
  if (!comma) return { ...open, items };
  start[0] = startAt(comma.offset);
  return { ...open, items, end: [{ ...comma, source: open.start.source === "[" ? "]" : "}" }] };
}

/** The library would otherwise measure the length of the first key that is left from the mapping's start. */
function startAt(offset: number): CST.SourceToken {
  return { type: "space", source: "", offset, indent: 0 };
}

/** Not inside an escape, and not beside white space, which a line break would fold. */
const SAFE_CUT = /(?<=[^\s\\])(?=\\\S)|(?<=[^\\]{9}[^\s\\])(?=\S)/g;

/**
 * The value of a text in double quotes, which the library builds at some 30 bytes a character.
 * Undefined if it has a mistake.
 */
export function unquoteInPieces(quoted: string, pieceLength: number): string | undefined {
  const pieces: string[] = [];
  let isValid = true;
  for (let start = 1; start < quoted.length && isValid; ) {
    SAFE_CUT.lastIndex = start + pieceLength;
    const end = SAFE_CUT.exec(quoted)?.index ?? quoted.length;
    const source = `"${quoted.slice(start, end)}${end < quoted.length ? '"' : ""}`;
    const token = { type: "double-quoted-scalar", offset: 0, indent: 0, source } as const;
    const { value } = loadYaml().CST.resolveAsScalar(token, true, () => (isValid = false));
    // Copied, because the original is a chain of all its characters.
    pieces.push(Buffer.from(value, "utf16le").toString("utf16le"));
    start = end;
  }
  return isValid ? pieces.join("") : undefined;
}
