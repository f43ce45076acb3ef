import type { VariableChannel } from "../model/channel.ts";
import type { BooleanUse } from "../model/declaration.ts";
import { BOOLEAN_WORDS, parseBoolean, type Raw } from "../model/value.ts";

/** The words that scripts use for true and false in a variable. */
const PAIRS = [
  ["true", "false"],
  ["1", "0"],
  ["yes", "no"],
  ["on", "off"],
  ["y", "n"],
  ["enabled", "disabled"],
];

/** How a script uses a variable, which shows the booleans that it understands. */
export interface BooleanUsage {
  compared: Iterable<string>;
  /** The defaults that the script uses if the variable is unset. */
  defaults: readonly string[];
  /** The script treats any non-empty text as true. */
  testsEmpty?: boolean;
  /** The script tests whether the variable is set, which an empty one is. */
  testsSet?: boolean;
  /** It does nothing with the variable but test it and compare it with literals. */
  onlyTests?: boolean;
}

/** One use of an untyped parameter, in a language that has real booleans. */
export type Use =
  /** Only its truth matters. */
  | { kind: "test" }
  | { kind: "compare"; text: string }
  /** The script needs a string: it calls a method, or uses the value where a test has found that there is one. */
  | { kind: "string" }
  | { kind: "interpolate" }
  /** It goes to code that is not followed. */
  | { kind: "other" };

const LITERALS = ["true", "false", "$true", "$false"];
/** As PowerShell writes its booleans, and as it passes them to a native command such as splat. */
const POWERSHELL_LITERALS = ["$true", "$false", "True", "False"];

const FAILURE = /\b(throw|raise|die|fail|fatal|abort|error|usage)\b|\bexit[ (]+[^0\s);}]/i;

/**
 * Whether code, in any language, seems to fail the script. A script that fails where a value is empty requires
 * the value, perhaps for a program that it starts, so false must not become empty text.
 */
export function seemsToFail(code: string): boolean {
  return FAILURE.test(code);
}

export function truthOf(word: string | undefined): boolean | undefined {
  const lower = word?.toLowerCase() ?? "";
  const pair = PAIRS.find((words) => words.includes(lower));
  return pair && pair[0] === lower;
}

/** Undefined where plain `true` and `false` will do. */
export function booleanSpelling(usage: BooleanUsage): VariableChannel["booleans"] {
  const compared = [...usage.compared];
  const words = [...compared, ...usage.defaults];
  const yes = words.find((word) => truthOf(word) === true);
  const no = words.find((word) => truthOf(word) === false);
  const spelling = { true: yes ?? opposite(no ?? "false"), false: no ?? opposite(yes ?? "true") };

  if (usage.testsSet && !yes && !no && usage.defaults.length === 0) return { ...spelling, false: null };
  if (usage.testsEmpty && !compared.some((word) => truthOf(word) === false))
    return { ...spelling, false: "" };
  return spelling.true === "true" && spelling.false === "false" ? undefined : spelling;
}

/** Text is converted only where the script has no use for the text itself, and could misread it. */
export function inferVariableUse(usage: BooleanUsage): BooleanUse | undefined {
  const compared = [...usage.compared].filter(Boolean);
  const comparesWith = (truth: boolean): boolean => compared.some((word) => truthOf(word) === truth);
  // If the script compares with a word such as "true", its test for emptiness only checks that a value was given.
  const isTested = Boolean(usage.testsEmpty || usage.testsSet) && !comparesWith(true);
  const isBoolean =
    usage.onlyTests && [...compared, ...usage.defaults].every((word) => truthOf(word) !== undefined);

  const spelling = booleanSpelling(usage) ?? { true: "true", false: "false" };
  const words = BOOLEAN_WORDS.filter((word) => {
    const truth = parseBoolean(word) === true;
    const hasOwnMeaning = compared.includes(word) && word !== spelling[`${truth}`];
    return isBoolean && !hasOwnMeaning && (comparesWith(truth) || (isTested && !truth));
  });
  const falseIsTruthy = isTested && !comparesWith(false);
  if (words.length === 0 && !falseIsTruthy) return undefined;
  return { ...(words.length > 0 && { words }), ...(falseIsTruthy && { falseIsTruthy }) };
}

export function inferParameterUse(uses: readonly Use[], fallback: Raw | undefined): BooleanUse | undefined {
  if (uses.length === 0) return undefined;
  const has = (kind: Use["kind"]): boolean => uses.some((use) => use.kind === kind);
  const compared = uses.flatMap((use) => (use.kind === "compare" ? [use.text.toLowerCase()] : []));
  if (compared.length === uses.length && compared.some((text) => LITERALS.includes(text))) {
    return { asText: true };
  }
  const hasTextDefault = fallback?.kind === "text" && fallback.text !== "";
  if (has("compare") || has("string") || hasTextDefault) {
    return has("test") && !compared.includes("false") ? { falseIsTruthy: true } : undefined;
  }
  if (uses.every(({ kind }) => kind === "test")) return { words: [...BOOLEAN_WORDS] };
  if (has("test")) return { words: LITERALS };
  return { words: POWERSHELL_LITERALS, falseIsTruthy: has("other") };
}

/** In the same case: `NO` for `YES`. */
function opposite(word: string): string {
  const lower = word.toLowerCase();
  const other = PAIRS.find((words) => words.includes(lower))?.find((half) => half !== lower) ?? "";
  if (word === lower) return other;
  return word === word.toUpperCase() ? other.toUpperCase() : other.charAt(0).toUpperCase() + other.slice(1);
}
