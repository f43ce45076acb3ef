import { LIMITS } from "./limits.ts";
import { RAW_NULL, type Raw, rawLiteral, rawText } from "./value.ts";

/** `fault` is a clause for the user. It never quotes the text, which may hold a secret. */
interface JsonFault {
  fault: string;
  offset: number;
}

/** Hooks for a caller that reads a whole file. */
interface ParseHooks {
  /** Comments, and a comma after the last item, are accepted. A text with no value is an empty object. */
  isLenient?: boolean;
  /** Receives the offset of each key of the outer object. */
  keyOffsets: number[];
  /** Whether the heap budget allows one more. If not, parsing goes on without storing, to find syntax errors. */
  hasRoomFor(unit: "repeat" | "item" | "pair" | "name" | "collection", before?: number): boolean;
}

/** Items up to this length are shared: only they can number millions within the file size limit. */
const SHORT_ITEM = 4;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SIMPLE_TEXT = /"[ !#-[\]-~]{0,100}"/y;
const COMMENT_CLOSERS = new Map([
  ["/", "\n"],
  ["*", "*/"],
]);
const QUOTE_OR_ESCAPE = /["\\]/g;

/** Reads JSON and keeps each number's text. */
export function parseJson(
  text: string,
  hooks: ParseHooks = { keyOffsets: [], hasRoomFor: () => true },
): Raw | JsonFault {
  const reader = new JsonReader(text, hooks);
  try {
    return reader.document();
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return { fault: thrown.message, offset: reader.offset };
    throw thrown;
  }
}

class JsonReader {
  offset = 0;
  readonly #text: string;
  readonly #hooks: ParseHooks;
  readonly #shortItems = new Map<string, Raw>();

  constructor(text: string, hooks: ParseHooks) {
    this.#text = text;
    this.#hooks = hooks;
  }

  document(): Raw {
    if (this.#hooks.isLenient && this.#peek() === undefined) return { kind: "object", entries: [] };
    const value = this.#value(1);
    if (this.#peek() !== undefined) this.#expected("nothing more");
    return value;
  }

  #value(depth: number): Raw {
    const first = this.#peek();
    if (first === '"') return rawText(this.#string());
    if (first !== "[" && first !== "{") return this.#literal();
    if (depth > LIMITS.nesting) {
      throw new SyntaxError(`it is nested over the limit of ${LIMITS.nesting} levels`);
    }
    this.offset++;
    return first === "[" ? this.#list(depth) : this.#object(depth);
  }

  #literal(): Raw {
    LITERAL.lastIndex = this.offset;
    if (!LITERAL.test(this.#text)) this.#expected("a value");
    const word = this.#text.slice(this.offset, LITERAL.lastIndex);
    this.offset += word.length;
    return word === "null" ? RAW_NULL : (this.#shortItems.get(word) ?? rawLiteral(word));
  }

  #list(depth: number): Raw {
    const items: Raw[] = [];
    for (let isFirst = true; !this.#take("]"); isFirst = false) {
      if (!isFirst && !this.#take(",")) this.#expected('"," or "]"');
      if (!isFirst && this.#hooks.isLenient && this.#take("]")) break;
      this.#peek();
      const start = this.offset;
      const item = this.#value(depth + 1);
      const written = this.offset - start > SHORT_ITEM ? undefined : this.#text.slice(start, this.offset);
      const same = written === undefined ? undefined : this.#shortItems.get(written);
      if (written !== undefined && !same) this.#shortItems.set(written, item);
      if (this.#hooks.hasRoomFor(same ? "repeat" : "item")) items.push(same ?? item);
    }
    // Copied, because an array that has grown keeps spare capacity.
    return { kind: "list", items: this.#hooks.hasRoomFor("collection") ? items.slice() : [] };
  }

  #object(depth: number): Raw {
    const members = new Map<string, Raw>();
    for (let isFirst = true; !this.#take("}"); isFirst = false) {
      if (!isFirst && !this.#take(",")) this.#expected('"," or "}"');
      if (!isFirst && this.#hooks.isLenient && this.#take("}")) break;
      if (this.#peek() !== '"') this.#expected("a key in double quotes");
      const start = this.offset;
      const key = this.#string();
      if (members.has(key)) {
        this.offset = start;
        throw new SyntaxError(`the key ${JSON.stringify(key)} is written twice`);
      }
      if (depth === 1) this.#hooks.keyOffsets.push(start);
      if (!this.#take(":")) this.#expected('":"');
      const value = this.#value(depth + 1);
      if (this.#hooks.hasRoomFor(depth === 1 ? "name" : "pair", members.size)) members.set(key, value);
    }
    return { kind: "object", entries: this.#hooks.hasRoomFor("collection") ? [...members] : [] };
  }

  #string(): string {
    const start = this.offset;
    SIMPLE_TEXT.lastIndex = start;
    if (SIMPLE_TEXT.test(this.#text)) {
      this.offset = SIMPLE_TEXT.lastIndex;
      return this.#text.slice(start + 1, this.offset - 1);
    }
    const end = this.#closingQuote();
    try {
      const value: string = JSON.parse(this.#text.slice(this.offset, end));
      this.offset = end;
      return value;
    } catch {
      throw new SyntaxError("a string contains a line break, a tab or a backslash that is not escaped");
    }
  }

  /** Returns the offset just after the closing quote. */
  #closingQuote(): number {
    QUOTE_OR_ESCAPE.lastIndex = this.offset + 1;
    while (QUOTE_OR_ESCAPE.test(this.#text)) {
      if (this.#text[QUOTE_OR_ESCAPE.lastIndex - 1] === '"') return QUOTE_OR_ESCAPE.lastIndex;
      QUOTE_OR_ESCAPE.lastIndex++;
    }
    throw new SyntaxError("a string has no closing quote");
  }

  #peek(): string | undefined {
    for (; ; this.offset++) {
      const next = this.#text[this.offset];
      if (next === "/" && this.#hooks.isLenient) this.offset = this.#endOfComment();
      else if (next !== " " && next !== "\n" && next !== "\t" && next !== "\r") return next;
    }
  }

  /** The offset of the comment's last character. */
  #endOfComment(): number {
    const closer = COMMENT_CLOSERS.get(this.#text.charAt(this.offset + 1));
    if (!closer) throw new SyntaxError("a comment must start with // or /*");
    const end = this.#text.indexOf(closer, this.offset + 2);
    if (end !== -1) return end + closer.length - 1;
    if (closer === "*/") throw new SyntaxError("this comment is never closed");
    return this.#text.length - 1;
  }

  #take(mark: string): boolean {
    if (this.#peek() !== mark) return false;
    this.offset++;
    return true;
  }

  #expected(what: string): never {
    throw new SyntaxError(this.#commonMistake() ?? `${what} was expected`);
  }

  #commonMistake(): string | undefined {
    const found = this.#peek();
    if (found === undefined) return "it ends too early";
    if (found === "#" && this.#hooks.isLenient) return "a comment must start with // or /*";
    if (found === "/" || found === "#") return "JSON has no comments";
    if (this.#text.startsWith("```", this.offset)) return "it has a Markdown code fence";
    if (this.#text.startsWith("<<<<<<<", this.offset)) return "it has merge conflict markers";
    const ahead = this.#text.slice(this.offset, this.offset + 12);
    if (/^[+-]?(NaN|Infinity)\b/.test(ahead))
      return "JSON has no NaN or Infinity; write null, or text in quotes";
    if (/^(True|False|None|undefined)\b/.test(ahead)) return "JSON's only words are true, false and null";
    if (/['‘’“”]/.test(found)) return 'JSON takes only straight double quotes (")';
    if (/\s/.test(found)) return "there is a no-break space, or another unusual one, outside quotes";
    const afterComma = this.#text.slice(0, this.offset).trimEnd().endsWith(",");
    return afterComma && /[\]}]/.test(found) ? "JSON takes no comma after the last item" : undefined;
  }
}
