import { distance } from "fastest-levenshtein";

/** The valid spelling that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, spellings: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const spelling of spellings) {
    if (Math.abs(spelling.length - typed.length) >= bestDistance) continue;
    const apart = distance(typed, spelling.toLowerCase());
    if (apart < bestDistance && apart < Math.max(typed.length, spelling.length)) {
      best = spelling;
      bestDistance = apart;
    }
  }
  return best;
}

export function didYouMean(word: string, spellings: Iterable<string>): string | undefined {
  const spelling = nearest(word, spellings);
  return spelling === undefined ? undefined : `Did you mean "${spelling}"?`;
}
