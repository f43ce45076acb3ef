export type Quote = "" | "'" | '"';

/** A command line up to the cursor, without the program's name. */
export interface Line {
  before: string[];
  /** The word at the cursor, which may be empty. */
  current: string;
  /** The quote that is still open there. */
  quote: Quote;
}

/** How a shell quotes. */
export interface Dialect {
  escape: string;
  /** The characters that can be escaped inside each kind of quote. Outside quotes, all can. */
  escapes: Record<"'" | '"', RegExp | undefined>;
  /** Inside quotes, a doubled quote is a literal one. */
  doubles?: boolean;
}

export const POSIX: Dialect = { escape: "\\", escapes: { "'": undefined, '"': /["\\$`]/ } };
export const FISH: Dialect = { escape: "\\", escapes: { "'": /['\\]/, '"': /["\\$]/ } };
export const POWERSHELL: Dialect = { escape: "`", escapes: { "'": undefined, '"': /./ }, doubles: true };

/** Splits a line into unquoted words. Nothing in it is expanded or run. */
export function readLine(text: string, dialect: Dialect): Line {
  const words: string[] = [];
  let word: string | undefined;
  let quote: Quote = "";
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    const next = text.charAt(index + 1);
    const isEscape = character === dialect.escape && (quote === "" || dialect.escapes[quote]?.test(next));
    if (isEscape || (dialect.doubles && character === quote && next === quote)) {
      if (next !== "\n") word = (word ?? "") + next;
      index++;
    } else if (character === quote) {
      quote = "";
    } else if (quote === "" && (character === "'" || character === '"')) {
      quote = character;
      word ??= "";
    } else if (quote === "" && /\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? "") + character;
    }
  }
  return { before: words.slice(1), current: word ?? "", quote };
}
