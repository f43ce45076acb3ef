import { loadYaml } from "./yaml-library.cjs";

/** Thrown for any syntax that the fast reader does not handle, so that the library reads it instead. */
export const UNSUPPORTED = Symbol("unusual");

const PLAIN_START = /[^-?:,[\]{}#&*!|>'"%@`\s]|-[^,[\]{}\s]/y;
const PLAIN_END = /:(?:[ \t\n]|$)|[ \t]#|\n|$/g;
const BRACKETED_PLAIN_END = /[,[\]{}\n]|:(?:[ \t\n,[\]{}]|$)|[ \t]#|$/g;
const QUOTE_END = { '"': /\\.|"/gs, "'": /''|'/g };
/** Not inside an escape, and not beside white space, which a line break would fold. */
const SAFE_CUT = /(?<=[^\s\\])(?=\\\S)|(?<=[^\\]{9}[^\s\\])(?=\S)/g;
const PIECE_LENGTH = 2000;

/** A position in YAML text, and the scalars and spaces that are read there. */
export class Cursor {
  readonly text: string;
  offset = 0;
  /** The column, from 0, where the last `skipBlank` stopped on a new line; -1 at the end of the text. */
  column = 0;

  constructor(text: string) {
    this.text = text;
  }

  get next(): string | undefined {
    return this.text[this.offset];
  }

  sees(pattern: RegExp, offset = this.offset): boolean {
    pattern.lastIndex = offset;
    return pattern.test(this.text);
  }

  /** Moves past a sticky pattern, and gives its first group. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text);
    if (found) this.offset = pattern.lastIndex;
    return found?.[1];
  }

  /** Moves past spaces, comments and line ends, and tells whether a line ended. */
  skipBlank(): boolean {
    const { text } = this;
    let lineStart = this.offset === 0 ? 0 : -1;
    for (; this.offset < text.length; this.offset++) {
      const character = text[this.offset];
      if (character === "\n") lineStart = this.offset + 1;
      else if (character === "#" && " \n".includes(text[this.offset - 1] ?? " ")) {
        this.offset = (text.indexOf("\n", this.offset) + 1 || text.length + 1) - 2;
      } else if (character !== " ") break;
    }
    if (this.offset >= text.length) this.column = -1;
    else if (lineStart === -1) return false;
    else this.column = this.offset - lineStart;
    return true;
  }

  /** A text without quotes, as far as its line goes. */
  plain(bracketed: boolean): string {
    if (!this.sees(PLAIN_START)) throw UNSUPPORTED;
    const start = this.offset;
    const pattern = bracketed ? BRACKETED_PLAIN_END : PLAIN_END;
    pattern.lastIndex = start;
    let end = pattern.exec(this.text)?.index ?? start;
    while (this.text[end - 1] === " " || this.text[end - 1] === "\t") end--;
    this.offset = end;
    return this.text.slice(start, end);
  }

  /** A quoted text, whose later lines must be indented past the column `parent`. */
  quoted(quote: '"' | "'", parent: number): string {
    const start = this.offset;
    const pattern = QUOTE_END[quote];
    pattern.lastIndex = start + 1;
    for (let mark: string | undefined; mark !== quote; ) {
      mark = pattern.exec(this.text)?.[0];
      if (mark === undefined) throw UNSUPPORTED;
    }
    this.offset = pattern.lastIndex;
    const body = this.text.slice(start + 1, this.offset - 1);
    if (!/['\\\n]/.test(body)) return body;
    const isOutdented =
      body.includes("\n") && new RegExp(`\n {0,${Math.max(parent, 0)}}(?![ \n])`).test(body);
    if (isOutdented) throw UNSUPPORTED;
    return quote === '"' ? unescaped(body) : resolved("single-quoted-scalar", `'${body}'`);
  }
}

/** Unescapes in pieces, because the library uses some 30 bytes for each character. */
function unescaped(body: string): string {
  const pieces: string[] = [];
  for (let start = 0; start < body.length; ) {
    SAFE_CUT.lastIndex = start + PIECE_LENGTH;
    const end = SAFE_CUT.exec(body)?.index ?? body.length;
    const piece = resolved("double-quoted-scalar", `"${body.slice(start, end)}"`);
    // Copied to flatten it, since the library builds it one character at a time.
    pieces.push(Buffer.from(piece, "utf16le").toString("utf16le"));
    start = end;
  }
  return pieces.join("");
}

function resolved(type: "single-quoted-scalar" | "double-quoted-scalar", source: string): string {
  return loadYaml().CST.resolveAsScalar({ type, offset: 0, indent: 0, source }, true, () => {
    throw UNSUPPORTED;
  }).value;
}
