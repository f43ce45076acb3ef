import type { VariableChannel } from "../../model/channel.ts";
import { BOOLEAN_PAIRS, inCaseOf } from "../booleans.ts";

const PAIRS = [...BOOLEAN_PAIRS, ["enabled", "disabled"]] as const;

/** What a script's treatment of a variable says about the booleans that it understands. */
export interface BooleanClues {
  compared: Set<string>;
  /** It asks whether the variable is empty. */
  asksEmpty?: boolean;
  /** It asks whether the variable exists, which an empty one does. */
  asksSet?: boolean;
}

export function truthOf(word: string | undefined): boolean | undefined {
  const lower = word?.toLowerCase();
  const pair = PAIRS.find(([yes, no]) => lower === yes || lower === no);
  return pair && pair[0] === lower;
}

/** Undefined where plain `true` and `false` will do. */
export function booleanSpelling(
  clues: BooleanClues,
  defaults: readonly string[],
): VariableChannel["booleans"] {
  const words = [...clues.compared, ...defaults];
  const yes = words.find((word) => truthOf(word) === true);
  const no = words.find((word) => truthOf(word) === false);
  const spelling = { true: yes ?? opposite(no ?? "false"), false: no ?? opposite(yes ?? "true") };

  // An empty value would bring a default back, and would not equal a false word.
  if (no === undefined && defaults.length === 0) {
    if (clues.asksSet) return { ...spelling, false: null };
    if (clues.asksEmpty) return { ...spelling, false: "" };
  }
  return spelling.true === "true" && spelling.false === "false" ? undefined : spelling;
}

function opposite(word: string): string {
  const lower = word.toLowerCase();
  const other =
    PAIRS.find((pair) => pair.some((half) => half === lower))?.find((half) => half !== lower) ?? "";
  return inCaseOf(word, other);
}
