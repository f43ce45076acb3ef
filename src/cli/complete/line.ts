export type Quote = "" | "'" | '"';

/** A command as far as the cursor, without its first word. */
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
  /** The characters that the escape works on, inside each kind of quote. Outside, it works on all. */
  escapes: Record<"'" | '"', RegExp | undefined>;
  /** Inside quotes, the quote twice stands for itself. */
  doubles?: boolean;
}

export const POSIX: Dialect = { escape: "\\", escapes: { "'": undefined, '"': /["\\$`]/ } };
export const FISH: Dialect = { escape: "\\", escapes: { "'": /['\\]/, '"': /["\\$]/ } };
export const POWERSHELL: Dialect = { escape: "`", escapes: { "'": undefined, '"': /./ }, doubles: true };

/** Takes the quotes off a line's words. Nothing in it is expanded or run. */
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
