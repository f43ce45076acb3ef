import { LIMITS } from "./limits.ts";
import { RAW_NULL, type Raw, rawLiteral, rawText } from "./value.ts";

/** `fault` is a clause for the user. It never quotes the text, which may hold a secret. */
interface JsonFault {
  fault: string;
  offset: number;
}

const SHORT_ITEM = 4;
const SPACE = /[ \t\r\n]*/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const QUOTE_OR_ESCAPE = /["\\]/g;

/** Reads JSON and keeps each number's text. `keyOffsets` is given the offset of each key of the outer object. */
export function parseJson(text: string, keyOffsets: number[] = []): Raw | JsonFault {
  const reader = new JsonReader(text, keyOffsets);
  try {
    return reader.document();
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return { fault: thrown.message, offset: reader.offset };
    throw thrown;
  }
}

class JsonReader {
  offset = 0;
  private readonly text: string;
  private readonly keyOffsets: number[];
  /** Only a list of short items can have millions of them, and so few differ. */
  private readonly shortItems = new Map<string, Raw>();

  constructor(text: string, keyOffsets: number[]) {
    this.text = text;
    this.keyOffsets = keyOffsets;
  }

  document(): Raw {
    const value = this.value(1);
    if (this.peek() !== undefined) this.expected("nothing more");
    return value;
  }

  private value(depth: number): Raw {
    const first = this.peek();
    if (first === '"') return rawText(this.string());
    if (first !== "[" && first !== "{") return this.literal();
    if (depth > LIMITS.nesting)
      throw new SyntaxError(`it is nested over the limit of ${LIMITS.nesting} deep`);
    this.offset++;
    return first === "[" ? this.list(depth) : this.object(depth);
  }

  private literal(): Raw {
    LITERAL.lastIndex = this.offset;
    const word = LITERAL.exec(this.text)?.[0] ?? this.expected("a value");
    this.offset += word.length;
    return word === "null" ? RAW_NULL : rawLiteral(word);
  }

  private list(depth: number): Raw {
    const items: Raw[] = [];
    while (!this.take("]")) {
      if (items.length > 0 && !this.take(",")) this.expected('"," or "]"');
      items.push(this.item(depth + 1));
    }
    // A copy, because a list that grew keeps room for more.
    return { kind: "list", items: items.slice() };
  }

  private item(depth: number): Raw {
    this.peek();
    const start = this.offset;
    const item = this.value(depth);
    if (this.offset - start > SHORT_ITEM) return item;
    const written = this.text.slice(start, this.offset);
    if (!this.shortItems.has(written)) this.shortItems.set(written, item);
    return this.shortItems.get(written) ?? item;
  }

  private object(depth: number): Raw {
    const members = new Map<string, Raw>();
    while (!this.take("}")) {
      if (members.size > 0 && !this.take(",")) this.expected('"," or "}"');
      if (this.peek() !== '"') this.expected("a key in double quotes");
      const start = this.offset;
      const key = this.string();
      if (members.has(key)) {
        this.offset = start;
        throw new SyntaxError(`the key ${JSON.stringify(key)} is written twice`);
      }
      if (depth === 1) this.keyOffsets.push(start);
      if (!this.take(":")) this.expected('":"');
      members.set(key, this.value(depth + 1));
    }
    return { kind: "object", entries: [...members] };
  }

  private string(): string {
    const end = this.closingQuote() + 1;
    try {
      const value: string = JSON.parse(this.text.slice(this.offset, end));
      this.offset = end;
      return value;
    } catch {
      throw new SyntaxError("a text holds a line break, a tab or a backslash that is not escaped");
    }
  }

  private closingQuote(): number {
    QUOTE_OR_ESCAPE.lastIndex = this.offset + 1;
    for (;;) {
      const found = QUOTE_OR_ESCAPE.exec(this.text);
      if (!found) throw new SyntaxError("a text has no closing quote");
      if (found[0] === '"') return found.index;
      QUOTE_OR_ESCAPE.lastIndex++;
    }
  }

  private peek(): string | undefined {
    SPACE.lastIndex = this.offset;
    SPACE.test(this.text);
    this.offset = SPACE.lastIndex;
    return this.text[this.offset];
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.offset++;
    return true;
  }

  private expected(what: string): never {
    throw new SyntaxError(this.commonSlip() ?? `${what} was expected`);
  }

  private commonSlip(): string | undefined {
    const found = this.peek();
    if (found === undefined) return "it ends too early";
    if (found === "/" || found === "#") return "JSON has no comments";
    if (this.text.startsWith("```", this.offset)) return "it has a Markdown code fence";
    if (/['‘’“”]/.test(found)) return 'JSON takes only straight double quotes (")';
    if (/\s/.test(found)) return "there is a no-break space, or another unusual one, outside quotes";
    const afterComma = this.text.slice(0, this.offset).trimEnd().endsWith(",");
    return afterComma && /[\]}]/.test(found) ? "JSON takes no comma after the last item" : undefined;
  }
}
