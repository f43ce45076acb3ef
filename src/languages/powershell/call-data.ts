import type { Value } from "../../model/value.ts";

/**
 * What call.ps1 reads: one item a line, a letter for its kind and then its text. Items go on a stack, and a
 * list or a table takes its members from there. JSON would need a module that is slow to load, that turns
 * date-like text into dates, and that cannot make hashtables in Windows PowerShell.
 */
export type Lines = string[];

const INT_LIMIT = 2n ** 31n;
const LONG_LIMIT = 2n ** 63n;

/** `type` is the short name of the receiver's .NET type, or of its items' type. */
export function encode(value: Value, type = "object"): Lines {
  if (value === null) return ["n"];
  if (typeof value === "boolean") return [value ? "t" : "f"];
  if (typeof value === "string") return [`${type === "securestring" ? "x" : "s"}${escapeText(value)}`];
  if (Array.isArray(value)) return list(value.map((item) => encode(item, type)));
  if (typeof value === "object") {
    const members = Object.entries(value).map(([key, member]): [string, Lines] => [key, encode(member)]);
    return table(members, type === "ordered");
  }
  if (typeof value === "number" && !Number.isSafeInteger(value)) return [`d${value}`];
  const fits = (limit: bigint) => value >= -limit && value < limit;
  return [`${fits(INT_LIMIT) ? "i" : fits(LONG_LIMIT) ? "l" : "b"}${value}`];
}

export function list(items: readonly Lines[]): Lines {
  return [...items.flat(), `a${items.length}`];
}

export function table(members: readonly [string, Lines][], ordered = false): Lines {
  const pairs = members.flatMap(([key, lines]) => [...encode(key), ...lines]);
  return [...pairs, `${ordered ? "o" : "h"}${members.length * 2}`];
}

/** A word that PowerShell splats as if `-name` had been typed, and that reaches `$args` as `word`. */
export function parameterWord(word: string, name: string): Lines {
  return [...encode(word), `p${name}`];
}

/** Only ASCII is left, so neither a code page nor a line end can change it. `Regex.Unescape` undoes this. */
export function escapeText(text: string): string {
  return text.replace(/[^ -[\]-~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
