import type { Word } from "unbash";
import type { Param } from "../../model/declaration.ts";
import type { Place } from "../../model/problem.ts";
import { rawText } from "../../model/value.ts";
import { isSystemVariable } from "../../model/world.ts";
import { type BooleanUsage, truthOf } from "../booleans.ts";
import { variableParam } from "../params.ts";
import { fallbackOf, literalOf, partsOf, soleExpansion } from "./syntax.ts";

/** A variable that the script reads before it sets it. */
export interface Input extends Pick<BooleanUsage, "testsEmpty" | "testsSet"> {
  name: string;
  at: Place;
  /** By how each was written. */
  defaults: Map<string, Word>;
  compared: Set<string>;
  required?: boolean;
  refusesEmpty?: boolean;
  /** The script itself reads it, and not only a file that it sources. */
  isReadByScript?: boolean;
  /** No read certainly precedes every assignment, so it is an input only if nothing sets it. */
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

export function inputParam(input: Input, onlyTests: boolean): Param {
  const { name, at, required, refusesEmpty } = input;
  const written = [...input.defaults.values()];
  const param: Param = {
    name,
    at,
    ...defaultOf(written.length === 1 ? written[0] : undefined),
    ...(required && { required }),
    ...(!input.isReadByScript && { onlyInHelper: true }),
    ...(refusesEmpty && { refuses: ["empty-text"] }),
  };
  const defaults = written.map(innermostDefault);
  // An empty value would stop `${X:?}`, or bring a default back.
  const testsEmpty = input.testsEmpty && !refusesEmpty && defaults.every((word) => truthOf(word) === false);
  return variableParam(param, { ...input, defaults, testsEmpty, onlyTests });
}

/** The `0` of `${A:-${B:-0}}`. */
function innermostDefault(word: Word): string {
  const inner = fallbackOf(soleExpansion(word));
  return inner ? innermostDefault(inner) : (literalOf(word) ?? word.text);
}
