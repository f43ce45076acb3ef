// The library takes ten seconds and a gigabyte for a file at the size limit. So in a large file the usual
// forms are read here, and the library gets each item that has any other form, as a document by itself.
import { SplatError } from "../../model/problem.ts";
import type { Node, Pair, ScalarNode } from "./document.ts";
import { Cursor, UNSUPPORTED } from "./yaml-cursor.ts";
import { syntaxProblem } from "./yaml-errors.ts";
import { readWithLibrary } from "./yaml-fragment.ts";
import type { YamlNodes } from "./yaml-nodes.ts";

const DOCUMENT_START = /(---)(?= *(?:\n| #))/y;
const DOCUMENT_MARK = /^(?:---|\.\.\.)/gm;
const DASH = /-(?:[ \t\n]|$)/y;
const COLON = /( *:)(?=[ \n]|$)/y;
const ANCHOR = /&([\w-]+)(?=[ \n])/y;
const ALIAS = /\*([\w-]+)(?=[ \n,\]}]|$)/y;
/** Text that continues the item above, although it starts in that item's column. */
const CONTINUATION = /[\]}\t]|:(?:[ \t\n]|$)/y;
/** The first line of an item of an indented list or mapping. */
const ITEM = /[-?]|(?!(?:[&!]\S* +)*\{)[^\n][^\n:]*:/y;
/** YAML's own limit. */
const LONGEST_KEY = 1000;
/** Items up to this length are shared: only they can number millions within the file size limit. */
const SHARED = { after: 1000, length: 4 };

export function readLarge(text: string, nodes: YamlNodes): Node | undefined {
  try {
    return new LargeReader(text.replace(/\n\.\.\.\n?$/, "\n"), nodes).document();
  } catch (thrown) {
    if (thrown !== UNSUPPORTED) throw thrown;
    nodes.size = text.length;
    return readWithLibrary({ text, offset: 0, depth: 0 }, nodes);
  }
}

/** `parent` is the column of the list or mapping around, and each method stops at the next thing to read. */
class LargeReader {
  readonly #cursor: Cursor;
  readonly #nodes: YamlNodes;
  readonly #shortItems = new Map<string, Node>();

  constructor(text: string, nodes: YamlNodes) {
    this.#cursor = new Cursor(text);
    this.#nodes = nodes;
  }

  document(): Node {
    const cursor = this.#cursor;
    cursor.skipBlank();
    if (cursor.column === 0 && cursor.take(DOCUMENT_START)) cursor.skipBlank();
    if (cursor.sees(DOCUMENT_MARK)) throw UNSUPPORTED;
    const node = this.#indented(-1, 0, cursor.column);
    if (cursor.column !== -1) throw UNSUPPORTED;
    return node;
  }

  /** Reads a node at a column where a list or a mapping may start. */
  #indented(parent: number, depth: number, column: number): Node {
    const cursor = this.#cursor;
    const start = cursor.offset;
    if (cursor.sees(DASH)) return this.#block("list", depth, column);
    if (!"[{*".includes(cursor.next ?? "")) this.#scalar(parent, false);
    const isKey = cursor.sees(COLON);
    cursor.offset = start;
    return isKey ? this.#block("map", depth, column) : this.#restOfLine(parent, depth);
  }

  #restOfLine(parent: number, depth: number): Node {
    const node = this.#inline(parent, depth, false);
    if (!this.#cursor.skipBlank() || this.#cursor.column > parent) throw UNSUPPORTED;
    if (this.#cursor.sees(CONTINUATION)) throw UNSUPPORTED;
    return node;
  }

  #block(kind: "list" | "map", depth: number, column: number): Node {
    const cursor = this.#cursor;
    const nodes = this.#nodes;
    const first = cursor.offset;
    nodes.reach(first, depth + 1);
    const items: Node[] = [];
    const pairs: Pair[] = [];
    do {
      const start = cursor.offset;
      const { size } = nodes;
      try {
        if (kind === "map") {
          const key = this.#key(column, false);
          nodes.addPair(pairs, key, depth + 1, (inner) => this.#value(kind, column, inner));
        } else {
          cursor.offset++;
          this.#addItem(items, this.#value(kind, column, depth + 1, start));
        }
      } catch (thrown) {
        if (thrown !== UNSUPPORTED) throw thrown;
        nodes.size = size;
        const read = this.#leaveToLibrary(kind, start, column, depth);
        if (read?.kind !== kind || !cursor.sees(ITEM, start)) this.#refuse("MULTILINE_IMPLICIT_KEY", start);
        if (read.kind === "list") for (const item of read.items) items.push(item);
        else for (const pair of read.pairs) pairs.push(pair);
      }
      if (cursor.column > column) this.#refuse("BAD_INDENT", cursor.offset);
    } while (cursor.column === column && (kind === "map" || cursor.sees(DASH)));
    return kind === "map" ? nodes.map(first, pairs) : nodes.list(first, items);
  }

  /** What follows a key's colon, or the dash at `dash`. */
  #value(kind: "list" | "map", column: number, depth: number, dash?: number): Node {
    const cursor = this.#cursor;
    const mark = cursor.offset;
    if (!cursor.skipBlank()) {
      const anchor = cursor.take(ANCHOR);
      if (anchor === undefined) {
        if (dash === undefined) return this.#restOfLine(column, depth);
        return this.#indented(column, depth, column + cursor.offset - dash);
      }
      if (cursor.sees(/\s*[&*#]/y)) throw UNSUPPORTED;
      return this.#nodes.anchored(anchor, () => this.#value(kind, column, depth));
    }
    const isInside =
      cursor.column > column || (kind === "map" && cursor.column === column && cursor.sees(DASH));
    if (isInside) return this.#indented(column, depth, cursor.column);
    if (cursor.sees(CONTINUATION)) throw UNSUPPORTED;
    return this.#nodes.scalar(mark, "", true);
  }

  #leaveToLibrary(kind: "list" | "map", start: number, column: number, depth: number): Node | undefined {
    const cursor = this.#cursor;
    const { text } = cursor;
    const continues = () =>
      cursor.sees(CONTINUATION) || (kind === "map" && cursor.column === column && cursor.sees(DASH));
    cursor.offset = start;
    do {
      cursor.offset = (text.indexOf("\n", cursor.offset) + 1 || text.length + 1) - 1;
      cursor.skipBlank();
    } while (cursor.column > column || continues());
    const end = cursor.offset - Math.max(cursor.column, 0);
    const piece = { text: " ".repeat(column) + text.slice(start, end), offset: start - column, depth };
    return readWithLibrary(piece, this.#nodes);
  }

  #inline(parent: number, depth: number, bracketed: boolean): Node {
    const cursor = this.#cursor;
    const { offset, next } = cursor;
    if (next === "[" || next === "{")
      return this.#bracketed(parent, depth, next === "[" ? "]" : "}", bracketed);
    const alias = next === "*" ? cursor.take(ALIAS) : undefined;
    return alias === undefined ? this.#scalar(parent, bracketed) : this.#nodes.alias(offset, alias, depth);
  }

  #bracketed(parent: number, depth: number, closer: "]" | "}", isInner: boolean): Node {
    const cursor = this.#cursor;
    const nodes = this.#nodes;
    const first = cursor.offset++;
    nodes.reach(first, depth + 1);
    const items: Node[] = [];
    const pairs: Pair[] = [];
    const skip = (): string | undefined => {
      const lowest = cursor.skipBlank()
        ? cursor.column + Number(cursor.next === closer && !isInner)
        : Infinity;
      if (lowest <= parent) throw UNSUPPORTED;
      return cursor.next;
    };
    while (skip() !== closer) {
      if (closer === "]") this.#addItem(items, this.#inline(parent, depth + 1, true));
      else {
        const key = this.#key(parent, true);
        skip();
        nodes.addPair(pairs, key, depth + 1, (inner) => this.#inline(parent, inner, true));
      }
      const after = skip();
      if (after === ",") cursor.offset++;
      else if (after !== closer) throw UNSUPPORTED;
    }
    cursor.offset++;
    return closer === "]" ? nodes.list(first, items) : nodes.map(first, pairs);
  }

  #key(parent: number, bracketed: boolean): ScalarNode {
    const cursor = this.#cursor;
    const key = this.#scalar(parent, bracketed);
    if (cursor.offset - key.offset > LONGEST_KEY) throw UNSUPPORTED;
    if (!key.plain && cursor.text.slice(key.offset, cursor.offset).includes("\n")) throw UNSUPPORTED;
    if (bracketed && !key.plain && cursor.next === ":") cursor.offset++;
    else if (!cursor.take(COLON)) throw UNSUPPORTED;
    return key;
  }

  #scalar(parent: number, bracketed: boolean): ScalarNode {
    const cursor = this.#cursor;
    const { offset, next } = cursor;
    const isQuoted = next === '"' || next === "'";
    return this.#nodes.scalar(
      offset,
      isQuoted ? cursor.quoted(next, parent) : cursor.plain(bracketed),
      !isQuoted,
    );
  }

  #addItem(items: Node[], item: Node): void {
    const isShort =
      item.kind === "scalar" && item.text.length <= SHARED.length && items.length > SHARED.after;
    const spelling = isShort ? (item.plain ? item.text : `"${item.text}`) : undefined;
    const same = spelling === undefined ? undefined : this.#shortItems.get(spelling);
    if (spelling !== undefined && !same) this.#shortItems.set(spelling, item);
    if (!same) this.#nodes.addItem(items, item);
    else if (this.#nodes.budget.take("repeat")) items.push(same);
  }

  #refuse(code: "BAD_INDENT" | "MULTILINE_IMPLICIT_KEY", offset: number): never {
    throw new SplatError([syntaxProblem(code, this.#nodes.locate(offset), "")]);
  }
}
