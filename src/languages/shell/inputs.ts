import type { Word } from "unbash";
import type { Param } from "../../model/declaration.ts";
import { isSystemVariable } from "../../model/names.ts";
import type { Place } from "../../model/problem.ts";
import { rawLiteral, rawText } from "../../model/value.ts";
import { type BooleanClues, booleanSpelling } from "./booleans.ts";
import { fallbackOf, literalOf, partsOf, soleExpansion } from "./syntax.ts";

/** A variable that the script reads before it sets it. */
export interface Input extends BooleanClues {
  name: string;
  at: Place;
  /** By how each was written. */
  defaults: Map<string, Word>;
  required?: boolean;
  /** No read of it surely comes first, so it counts only if nothing sets it. */
  doubtful: boolean;
}

export function canBeInput(name: string): boolean {
  return /^[A-Z][A-Z0-9_]*$/.test(name) && !isSystemVariable(name);
}

export function addDefault(input: Input | undefined, word: Word): void {
  const literal = literalOf(word);
  // `${X:-}` only keeps `set -u` quiet.
  if (!input || literal === "") return;
  input.defaults.set(literal ?? word.text, word);
  input.doubtful = false;
}

/** A default as a declaration has it: text where nothing is left to the shell, and else code. */
export function defaultOf(word: Word | undefined): Pick<Param, "default" | "defaultCode"> {
  const literal = literalOf(word);
  if (!word || literal === "") return {};
  if (literal !== undefined && !word.text.startsWith("~")) return { default: rawText(literal) };
  const code = partsOf(word).map((part) => part.text);
  return { defaultCode: code.join("") };
}

export function inputParam(input: Input): Param {
  const defaults = [...input.defaults.values()];
  const only = defaults.length === 1 ? defaults[0] : undefined;
  const booleans = booleanSpelling(input, defaults.map(lastResort));
  const param: Param = {
    name: input.name,
    at: input.at,
    ...defaultOf(only),
    ...(input.required && { required: true }),
    channel: { via: "variable", variable: input.name, found: true, ...(booleans && { booleans }) },
  };
  const literal = literalOf(only);
  if (literal !== "true" && literal !== "false") return param;
  return { ...param, type: "boolean", default: rawLiteral(literal) };
}

/** The `0` of `${A:-${B:-0}}`. */
function lastResort(word: Word): string {
  const inner = fallbackOf(soleExpansion(word));
  return inner ? lastResort(inner) : (literalOf(word) ?? word.text);
}
