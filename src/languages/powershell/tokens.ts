export interface Span {
  start: number;
  end: number;
}

/** A command, an argument, a number or an operator. */
interface Word extends Span {
  kind: "word";
  text: string;
}

/** One of `[ ] , = ; | &`, or a line end. Square brackets need not pair up in a command's arguments. */
interface Mark extends Span {
  kind: "mark";
  text: string;
}

export interface Variable extends Span {
  kind: "variable";
  /** With its scope or drive: `env:HOME`. */
  name: string;
}

export interface Quoted extends Span {
  kind: "quoted";
  /** Text with its escapes resolved, and what PowerShell would expand. */
  parts: (string | Variable | Group)[];
}

export interface Group extends Span {
  kind: "group";
  open: "(" | "@(" | "$(" | "{" | "@{";
  tokens: Token[];
}

export type Token = Word | Mark | Variable | Quoted | Group;

export interface Comment extends Span {
  /** Without `#`, or `<#` and `#>`. */
  text: string;
  block: boolean;
}

export interface SyntaxFault {
  offset: number;
  message: string;
}

export function isMark(token: Token | undefined, ...texts: string[]): boolean {
  return token?.kind === "mark" && texts.includes(token.text);
}

export function isGroup(token: Token | undefined, open: Group["open"]): token is Group {
  return token?.kind === "group" && token.open === open;
}

/** A word in lower case, and nothing for any other token. */
export function wordOf(token: Token | undefined): string {
  return token?.kind === "word" ? token.text.toLowerCase() : "";
}

export function withoutLineEnds(tokens: readonly Token[]): Token[] {
  return tokens.filter((token) => !isMark(token, "\n"));
}

/** Splits at these marks, except between square brackets. */
export function splitAt(tokens: readonly Token[], ...marks: string[]): Token[][] {
  let piece: Token[] = [];
  const pieces = [piece];
  let depth = 0;
  for (const token of tokens) {
    if (isMark(token, "[")) depth++;
    if (isMark(token, "]") && depth > 0) depth--;
    if (depth === 0 && isMark(token, ...marks)) {
      piece = [];
      pieces.push(piece);
    } else piece.push(token);
  }
  return pieces;
}

/** The index of the `]` that closes the `[` at `start`, or -1. */
export function closingBracket(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    if (isMark(tokens[index], "[")) depth++;
    if (isMark(tokens[index], "]") && --depth === 0) return index;
  }
  return -1;
}
