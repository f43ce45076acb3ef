import { distance } from "fastest-levenshtein";
import { showCodePoint } from "../util/text.ts";

/** ASCII names skip the Unicode regular expressions, which are slow to compile and to run. */
const PLAIN = /^[a-zA-Z0-9_-]*$/;
const PLAIN_IN_ONE_CASE = /^(?:[a-z0-9_-]*|[A-Z0-9_-]*)$/;

/** The canonical key of a name: `OutDir`, `out-dir` and `OUT_DIR` all give `outdir`. */
export function nameKey(name: string): string {
  return name.normalize().toLowerCase().replace(/[-_]/g, "");
}

/** A name as splat shows it: `out-dir`. */
export function showName(name: string): string {
  const words = (PLAIN_IN_ONE_CASE.test(name) ? name : splitAtCapitals(name)).split(/[-_]+/);
  return words.filter(Boolean).join("-").toLowerCase() || name;
}

function splitAtCapitals(name: string): string {
  return name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})(?=\p{Ll})|(\p{Ll})(\p{Lu})/gu, "$1$3-$2$4")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1-$2");
}

/** The variable that carries a name: `OUT_DIR`. */
export function variableName(name: string): string {
  return showName(name).replaceAll("-", "_").toUpperCase();
}

/** Why this text cannot be a name, or undefined if it can. */
export function nameFault(name: string): string | undefined {
  const hidden = PLAIN.test(name) ? undefined : /[\s\p{C}\p{Default_Ignorable_Code_Point}]/u.exec(name)?.[0];
  if (hidden === " ") return "it has a space in it";
  if (hidden !== undefined) return `it has the invisible character ${showCodePoint(hidden)} in it`;
  return nameKey(name) === "" ? "it is empty" : undefined;
}

/** The name keys of the parameters that ask a script only to say what it would do. */
export const WHAT_IF_KEYS: readonly string[] = ["whatif", "dryrun"];

export function isWhatIfName(name: string): boolean {
  return WHAT_IF_KEYS.includes(nameKey(name));
}

/** A name that differs by one letter, by two swapped letters, or by two letters in a longer word. */
export function findNearMiss(typed: string, names: Iterable<string>): string | undefined {
  const key = nameKey(typed);
  const letters = (text: string) => [...text].sort().join("");
  if (key.length < 4) return undefined;
  return [...names].find((name) => {
    const other = nameKey(name);
    if (Math.abs(other.length - key.length) > 1 || name === typed) return false;
    const apart = distance(key, other);
    return apart <= 1 || (apart === 2 && (key.length > 5 || letters(key) === letters(other)));
  });
}
