/** The words that scripts use for true and false in a variable. */
export const BOOLEAN_PAIRS = [
  ["true", "false"],
  ["1", "0"],
  ["yes", "no"],
  ["on", "off"],
  ["y", "n"],
] as const;

/** A lower-case word in the case of another: `no` beside `YES` is `NO`. */
export function inCaseOf(model: string, word: string): string {
  if (model === model.toLowerCase()) return word;
  return model === model.toUpperCase() ? word.toUpperCase() : word.charAt(0).toUpperCase() + word.slice(1);
}
