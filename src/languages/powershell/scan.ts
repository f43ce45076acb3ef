import { type Locate, locator } from "../../model/problem.ts";
import type { Comment, Group, Quoted, SyntaxFault, Token, Variable } from "./tokens.ts";

export interface Scanned {
  tokens: Token[];
  comments: Comment[];
  /** Scanning stopped here, and every token that was still open ends at Infinity. */
  fault?: SyntaxFault;
}

// PowerShell takes typographic quotes and dashes for the plain ones.
const SINGLE_QUOTES = "'‘’‚‛";
const DOUBLE_QUOTES = '"“”„';
const SPACE = /(?:[^\S\n]|`\s)+/y;
const WORD = /(?:[^\s(){}[\],=;|&$`'‘’‚‛"“”„@]+|`\S|@(?![({]))+/y;
const NUMBER_BEFORE_COMMENT =
  /^[+-]?(?:0x[\da-f]+|0b[01]+|[\d.]+(?:e[+-]?\d+)?)(?:u?[lsy]|[dnu])?(?:[kmgtp]b)?(?=<?#)/i;
const VARIABLE = /\$\{((?:`u\{\w+\}|[^{}`]|`.)+)\}|[$@]((?:\w+:(?!:))?[\p{L}\p{Nd}_?]+)|\$([$^])/uy;
const GROUP = /[@$]?\(|@?\{/y;
const HERE_STRING = /@['‘’‚‛"“”„][^\S\n]*\n/y;
const PLAIN_TEXT = /[^\n`$'‘’‚‛"“”„]+/y;
const ESCAPE = /`(?:u\{(10[\da-fA-F]{4}|0?[\da-fA-F]{1,5})\}|([\s\S]))/y;
const ESCAPES: Record<string, string> = {
  0: "\0",
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const REST_OF_LINE = /[^\n]*/y;
const VERBATIM_ARGUMENTS = /--%\s(?:[^\n|"]|"[^\n"]*"?)*/y;
const DEEPEST = 200;

/** Finds a script's strings, comments, variables and nesting. It knows no statements. */
export function scan(text: string): Scanned {
  const scanner = new Scanner(text);
  const tokens = scanner.tokensUntil(undefined);
  return { tokens, comments: scanner.comments, fault: scanner.fault };
}

class Scanner {
  readonly comments: Comment[] = [];
  fault: SyntaxFault | undefined;
  readonly #text: string;
  #offset = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  tokensUntil(closer: string | undefined): Token[] {
    const tokens: Token[] = [];
    while (!this.fault) {
      this.#take(SPACE);
      const char = this.#text[this.#offset];
      if (char === undefined || char === closer) break;
      if (char === ")" || char === "}") this.#fail(this.#offset, `this "${char}" closes nothing`);
      else if (!this.#comment()) tokens.push(this.#token(char));
    }
    return tokens;
  }

  #token(char: string): Token {
    const start = this.#offset;
    if ("\n[],=;|&".includes(char)) return { kind: "mark", text: char, start, end: ++this.#offset };
    if (SINGLE_QUOTES.includes(char) || DOUBLE_QUOTES.includes(char)) {
      this.#offset++;
      return this.#quoted(start, char, false);
    }
    const here = this.#take(HERE_STRING);
    if (here) return this.#quoted(start, here[0].charAt(1), true);
    return this.#group() ?? this.#variable() ?? this.#word();
  }

  #word(): Token {
    const start = this.#offset;
    if (!this.#take(VERBATIM_ARGUMENTS) && !this.#take(WORD)) this.#offset++;
    const written = this.#text.slice(start, this.#offset);
    // A comment may follow a number with no space between, but is part of any other word.
    const text = NUMBER_BEFORE_COMMENT.exec(written)?.[0] ?? written;
    this.#offset = start + text.length;
    return { kind: "word", text: text.replace(/^[–—―]/, "-"), start, end: this.#offset };
  }

  #variable(): Variable | undefined {
    const start = this.#offset;
    const match = this.#take(VARIABLE);
    if (!match) return undefined;
    const name = match[1]?.replace(/`(.)/g, "$1") ?? match[2] ?? match[3] ?? "";
    return { kind: "variable", name, start, end: this.#offset };
  }

  #group(): Group | undefined {
    const start = this.#offset;
    const open = this.#take(GROUP)?.[0] as Group["open"] | undefined;
    if (!open) return undefined;
    if (++this.#depth > DEEPEST) this.#fail(start, `brackets are nested over ${DEEPEST} levels deep`);
    const closer = open.endsWith("(") ? ")" : "}";
    const tokens = this.tokensUntil(closer);
    this.#depth--;
    if (this.#text[this.#offset++] !== closer) this.#fail(start, `this "${open}" is never closed`);
    return { kind: "group", open, tokens, start, end: this.#end() };
  }

  #quoted(start: number, opener: string, here: boolean): Quoted {
    const expands = DOUBLE_QUOTES.includes(opener);
    const quotes = expands ? DOUBLE_QUOTES : SINGLE_QUOTES;
    const parts: Quoted["parts"] = [];
    let closed = here && this.#takeHereEnd(quotes, 0);
    while (!closed && !this.fault) {
      const char = this.#text[this.#offset];
      if (char === undefined) this.#fail(start, "this string is never closed");
      else if (here && char === "\n" && this.#takeHereEnd(quotes, 1)) closed = true;
      else if (!here && quotes.includes(char)) {
        closed = !this.#isOneOf(quotes, ++this.#offset);
        if (!closed) parts.push(this.#text.charAt(this.#offset++));
      } else {
        const expanded = expands ? this.#expansion(char) : undefined;
        parts.push(expanded ?? this.#take(PLAIN_TEXT)?.[0] ?? this.#text.charAt(this.#offset++));
      }
    }
    return { kind: "quoted", parts, start, end: this.#end() };
  }

  #takeHereEnd(quotes: string, ahead: number): boolean {
    const quote = this.#offset + ahead;
    if (!this.#isOneOf(quotes, quote) || this.#text[quote + 1] !== "@") return false;
    this.#offset = quote + 2;
    return true;
  }

  #expansion(char: string): Quoted["parts"][number] | undefined {
    if (char === "$") return this.#group() ?? this.#variable();
    const [, code, letter] = this.#take(ESCAPE) ?? [];
    if (code) return String.fromCodePoint(Number.parseInt(code, 16));
    return letter && (ESCAPES[letter] ?? letter);
  }

  #comment(): boolean {
    const start = this.#offset;
    const block = this.#text.startsWith("<#", start);
    if (!block && this.#text[start] !== "#") return false;
    if (block) {
      const close = this.#text.indexOf("#>", start + 2);
      if (close < 0) this.#fail(start, "this comment is never closed");
      else this.#offset = close + 2;
    } else this.#take(REST_OF_LINE);
    const text = block
      ? this.#text.slice(start + 2, this.#offset - 2)
      : this.#text.slice(start + 1, this.#offset);
    this.comments.push({ text, block, start, end: this.#offset });
    return true;
  }

  #isOneOf(chars: string, offset: number): boolean {
    return offset < this.#text.length && chars.includes(this.#text.charAt(offset));
  }

  #take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#offset;
    const match = pattern.exec(this.#text) ?? undefined;
    if (match) this.#offset = pattern.lastIndex;
    return match;
  }

  #end(): number {
    return this.fault ? Number.POSITIVE_INFINITY : this.#offset;
  }

  #fail(offset: number, message: string): void {
    this.fault ??= { offset, message };
  }
}

export interface Script extends Scanned {
  path: string;
  text: string;
  placeOf: Locate;
}

export function openScript(path: string, text: string): Script {
  return { path, text, placeOf: locator(text, path), ...scan(text) };
}
