import { seemsToFail, type Use } from "../booleans.ts";
import { textOf } from "./literal.ts";
import type { Script } from "./scan.ts";
import { isGroup, isMark, type Span, type Token, withoutLineEnds, wordOf } from "./tokens.ts";
import { isAssigned, type TokenContext, walk } from "./walk.ts";

const LOGICAL = /^(-not|!|-and|-or|-xor)$/;
const EQUALITY = /^-[ci]?(eq|ne)$/;

/** Tells what a script does with its variables. */
export class VariableUses {
  readonly #spots = new Map<string, TokenContext[]>();
  /** Each `if` or `elseif`: its condition, and its block. */
  readonly #branches: { condition: Span; block: Span }[] = [];
  readonly #interpolated = new Set<Token>();
  /** The arguments of `[string]::IsNullOrEmpty`, which converts `$false` to the text "False". */
  readonly #stringified = new Set<Token>();

  readonly #text: string;

  constructor({ tokens, text }: Script) {
    this.#text = text;
    walk(tokens, (spot) => this.#note(spot));
  }

  /** The places that name a variable, or a copy of it, from an offset on. */
  find(name: string, from = 0): TokenContext[] {
    const own = (this.#spots.get(name.toLowerCase()) ?? []).filter(({ token }) => token.start >= from);
    return own.flatMap((spot) => {
      const copy = copyOf(spot);
      const uses = copy && this.#spots.get(nameOf(copy))?.filter(({ token }) => token !== copy);
      return uses?.length ? uses : spot;
    });
  }

  /** The uses of a parameter in the code that starts at an offset. */
  classify(name: string, from: number): Use[] {
    const spots = this.find(name, from);
    const tests = spots.filter((spot) => isTested(spot) || meetsBoolean(spot));
    const guards = this.#branches.filter(({ condition }) =>
      tests.some(({ token }) => contains(condition, token)),
    );
    const uses = spots.map((spot): Use => {
      const { token, siblings, index } = spot;
      if (this.#stringified.has(token) || this.isRequired(spot)) return { kind: "string" };
      if (tests.includes(spot)) return { kind: "test" };
      const text = comparedWith(spot);
      if (text !== undefined) return { kind: "compare", text };
      const hasMember =
        siblings[index + 1]?.start === token.end && wordOf(siblings[index + 1]).startsWith(".");
      if (hasMember || guards.some(({ block }) => contains(block, token))) return { kind: "string" };
      return { kind: this.#interpolated.has(token) ? "interpolate" : "other" };
    });
    return this.#spots.has("psboundparameters") ? [...uses, { kind: "other" }] : uses;
  }

  /** `if (-not $x) { throw }`, `if ($null -eq $x) { exit 1 }` */
  isRequired(spot: TokenContext): boolean {
    const { token, siblings, index } = spot;
    const [before, after] = [wordOf(siblings[index - 1]), wordOf(siblings[index + 1])];
    const isEqual = before === "-eq" || after === "-eq";
    const testsEmpty = isEqual && (isComparedWithNull(spot) || comparedWith(spot) === "");
    if (!testsEmpty && before !== "-not" && before !== "!" && !this.#stringified.has(token)) return false;
    const block = this.#branches.findLast(({ condition }) => contains(condition, token))?.block;
    return block !== undefined && seemsToFail(this.#text.slice(block.start, block.end));
  }

  #note(spot: TokenContext): void {
    const { token, siblings, index } = spot;
    const before = wordOf(siblings[index - 1]);
    if (token.kind === "variable") {
      const known = this.#spots.get(nameOf(token)) ?? [];
      known.push(spot);
      this.#spots.set(nameOf(token), known);
    } else if (token.kind === "quoted") {
      for (const part of token.parts) if (typeof part !== "string") this.#interpolated.add(part);
    } else if (isGroup(token, "(") && before.startsWith("::isnullor")) {
      for (const inner of token.tokens) this.#stringified.add(inner);
    } else if (isGroup(token, "(") && /^(else)?if$/.test(before)) {
      const [block] = withoutLineEnds(siblings.slice(index + 1, index + 4));
      if (block) this.#branches.push({ condition: token, block });
    }
  }
}

/** Whether only the truth of a variable is used: in a condition, after `-not` or `[bool]`, or before `?`. */
export function isTested({ siblings, index, inCondition }: TokenContext): boolean {
  const [before, after] = [siblings[index - 1], siblings[index + 1]];
  const isCast = isMark(before, "]") && /^bool(ean)?$/.test(wordOf(siblings[index - 2]));
  if (isCast || LOGICAL.test(wordOf(before))) return isConditionBoundary(after) || wordOf(after) === "?";
  const startsExpression = isConditionBoundary(before) || isMark(before, "=");
  if (startsExpression && (wordOf(after) === "?" || LOGICAL.test(wordOf(after)))) return true;
  return inCondition && isConditionBoundary(before) && isConditionBoundary(after);
}

/** The text that a variable is compared with. */
export function comparedWith(spot: TokenContext): string | undefined {
  const other = otherOperand(spot);
  return other && textOf([other]);
}

export function isComparedWithNull(spot: TokenContext): boolean {
  const other = otherOperand(spot);
  return other?.kind === "variable" && nameOf(other) === "null";
}

function meetsBoolean(spot: TokenContext): boolean {
  const other = otherOperand(spot);
  return other?.kind === "variable" && /^(true|false)$/.test(nameOf(other));
}

function otherOperand({ siblings, index }: TokenContext): Token | undefined {
  if (EQUALITY.test(wordOf(siblings[index + 1]))) return siblings[index + 2];
  return EQUALITY.test(wordOf(siblings[index - 1])) ? siblings[index - 2] : undefined;
}

/** The `$copy` of `$copy = $x`. */
function copyOf(spot: TokenContext): Token | undefined {
  const { siblings, index } = spot;
  const [type, target, after] = [siblings[index - 3], siblings[index - 2], siblings[index + 1]];
  const isPlain =
    target?.kind === "variable" && !isMark(type, "]") && isAssigned({ ...spot, index: index - 2 });
  return isPlain && (!after || isMark(after, "\n", ";")) ? target : undefined;
}

function nameOf(token: Token): string {
  return token.kind === "variable" ? token.name.toLowerCase().replace(/^script:/, "") : "";
}

function isConditionBoundary(token: Token | undefined): boolean {
  return token === undefined || isMark(token, "\n", ";") || LOGICAL.test(wordOf(token));
}

function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}
