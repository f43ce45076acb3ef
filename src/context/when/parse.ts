import { LIMITS } from "../../model/limits.ts";
import { error, type Located, type Problem } from "../../model/problem.ts";
import { parseTemplate, rawTemplate } from "../../model/references.ts";
import { RAW_NULL, type Raw, rawLiteral } from "../../model/value.ts";

const COMPARISONS = ["==", "!=", "<=", ">=", "<", ">"] as const;

export type Comparison = (typeof COMPARISONS)[number];

export interface Name {
  kind: "name";
  name: string;
  path: string[];
}

export type Condition =
  | Name
  | { kind: "literal"; value: Raw }
  | { kind: "given"; of: Name }
  /** An unquoted argument is read as a name if that name has a value, and otherwise as a path. */
  | { kind: "exists"; path: Raw; name?: Name }
  | { kind: "not"; of: Condition }
  | { kind: "all" | "any"; of: Condition[] }
  | { kind: "compare"; by: Comparison; left: Condition; right: Condition };

const BARE_PATH = /[^\s()"']+/y;

class ParseError extends Error {}

function parseCondition(text: string): Condition | { fault: string } {
  try {
    return new Parser(text).whole();
  } catch (thrown) {
    if (thrown instanceof ParseError) return { fault: thrown.message };
    throw thrown;
  }
}

class Parser {
  // Unicode patterns are slow to compile, so they are not module constants that every command would pay for.
  readonly #namePattern = /[\p{L}_][\p{L}\p{M}\p{N}_-]*(?:\.[\p{L}\p{M}\p{N}_-]+)*/uy;
  readonly #numberPattern = /-?\d+(?:\.\d+)*(?![\p{L}_])/uy;
  readonly #text: string;
  #position = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  whole(): Condition {
    const condition = this.#any();
    if (this.#rest() !== "") throw this.#unexpected("&&, || or a comparison such as ==");
    return condition;
  }

  #any(): Condition {
    return this.#series("any", "||", () => this.#series("all", "&&", () => this.#comparison()));
  }

  #series(kind: "all" | "any", operator: string, operand: () => Condition): Condition {
    const of = [operand()];
    while (this.#take(operator)) of.push(operand());
    return of.length > 1 ? { kind, of } : (of[0] as Condition);
  }

  #comparison(): Condition {
    const left = this.#operand();
    const by = COMPARISONS.find((operator) => this.#take(operator));
    return by ? { kind: "compare", by, left, right: this.#operand() } : left;
  }

  #operand(): Condition {
    if (++this.#depth > LIMITS.nesting)
      throw new ParseError(`the nesting is over the limit of ${LIMITS.nesting}`);
    const operand = this.#term();
    this.#depth--;
    return operand;
  }

  #term(): Condition {
    if (this.#take("!")) return { kind: "not", of: this.#operand() };
    if (this.#take("(")) return this.#closed(this.#any());
    const quoted = this.#quoted();
    if (quoted) return { kind: "literal", value: quoted };
    const number = this.#match(this.#numberPattern);
    if (number) return { kind: "literal", value: rawLiteral(number) };

    const word = this.#match(this.#namePattern);
    if (!word)
      throw this.#unexpected(this.#rest().startsWith("$") ? "a name, with no $" : "a name or a value");
    if (word === "true" || word === "false") return { kind: "literal", value: rawLiteral(word) };
    if (word === "null") return { kind: "literal", value: RAW_NULL };
    return this.#take("(") ? this.#closed(this.#call(word)) : nameFrom(word);
  }

  #call(callee: string): Condition {
    if (callee !== "given" && callee !== "exists") {
      throw new ParseError(`there is no function "${callee}"; there are given(name) and exists(path)`);
    }
    const quoted = this.#quoted();
    if (callee === "given") {
      const word = quoted?.kind === "text" ? quoted.text : this.#match(this.#namePattern);
      if (!word) throw this.#unexpected("a name");
      return { kind: "given", of: nameFrom(word) };
    }
    if (quoted) return { kind: "exists", path: quoted };
    const bare = this.#match(BARE_PATH);
    if (!bare) throw this.#unexpected("a path");
    return {
      kind: "exists",
      path: parseText(bare),
      name: /[\\/$]|^\./.test(bare) ? undefined : nameFrom(bare),
    };
  }

  /** A backslash escapes only a quote or itself, so that a Windows path needs no doubling. */
  #quoted(): Raw | undefined {
    const quote = ['"', "'"].find((mark) => this.#take(mark));
    if (!quote) return undefined;
    let text = "";
    for (let character = this.#next(); character !== quote; character = this.#next()) {
      if (character === undefined) throw new ParseError(`a string has no closing ${quote}`);
      const following = this.#text[this.#position];
      text += character === "\\" && (following === quote || following === "\\") ? this.#next() : character;
    }
    return parseText(text);
  }

  #closed(inner: Condition): Condition {
    if (!this.#take(")")) throw this.#unexpected('")"');
    return inner;
  }

  #next(): string | undefined {
    return this.#text[this.#position++];
  }

  #skipSpace(): void {
    while (/\s/.test(this.#text[this.#position] ?? "")) this.#position++;
  }

  #take(token: string): boolean {
    this.#skipSpace();
    if (!this.#text.startsWith(token, this.#position)) return false;
    this.#position += token.length;
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#position;
    const [found] = pattern.exec(this.#text) ?? [];
    this.#position += found?.length ?? 0;
    return found;
  }

  #rest(): string {
    return this.#text.slice(this.#position).trim();
  }

  #unexpected(wanted: string): ParseError {
    const rest = this.#rest();
    return new ParseError(
      `expected ${wanted} ${rest ? `before ${JSON.stringify(rest.slice(0, 20))}` : "at its end"}`,
    );
  }
}

function nameFrom(word: string): Name {
  const [name = "", ...path] = word.split(".");
  return { kind: "name", name, path };
}

function parseText(text: string): Raw {
  const template = parseTemplate(text);
  if ("fault" in template) throw new ParseError(template.fault);
  return rawTemplate(template);
}

/** A condition and all that is inside it. */
export function flattenCondition(condition: Condition): Condition[] {
  switch (condition.kind) {
    case "not":
    case "given":
      return [condition, ...flattenCondition(condition.of)];
    case "all":
    case "any":
      return [condition, ...condition.of.flatMap(flattenCondition)];
    case "compare":
      return [condition, ...flattenCondition(condition.left), ...flattenCondition(condition.right)];
    default:
      return [condition];
  }
}

const parsed = new WeakMap<Located<string>, Condition | Problem>();

export function parseWhen(when: Located<string>): Condition | Problem {
  let known = parsed.get(when);
  if (!known) {
    const result = parseCondition(when.value);
    const hint = 'A condition looks like: configuration == "Release" && !skip-tests';
    known =
      "fault" in result ? error(`invalid "when" condition: ${result.fault}`, { at: when.at, hint }) : result;
    parsed.set(when, known);
  }
  return known;
}
