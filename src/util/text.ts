import { distance } from "fastest-levenshtein";

const SHORTEST_PREFIX = 4;

/** Adds thousands separators. `toLocaleString` would load the system's locale data, which is slow. */
export function showCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string): string {
  return `${showCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Lists the first few items: `a, b, c, d and 3 more`. */
export function listSome(items: readonly string[], most = 4): string {
  const named = items.slice(0, most).join(", ");
  return items.length > most ? `${named} and ${items.length - most} more` : named;
}

/** A line up to the end of its first sentence. */
export function firstSentence(line: string): string {
  return line.replace(/(?<!\b(e\.g|i\.e|etc|vs))\. .*/, ".");
}

/** The valid spelling closest to a mistyped `word`, or else the longest that it starts with. */
export function nearest(word: string, spellings: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let prefix: string | undefined;
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const spelling of spellings) {
    const isLonger = spelling.length >= (prefix?.length ?? SHORTEST_PREFIX);
    if (isLonger && typed.startsWith(spelling.toLowerCase())) prefix = spelling;
    if (Math.abs(spelling.length - typed.length) >= bestDistance) continue;
    const apart = distance(typed, spelling.toLowerCase());
    if (apart < bestDistance && apart < Math.max(typed.length, spelling.length)) {
      best = spelling;
      bestDistance = apart;
    }
  }
  return best ?? prefix;
}

export function didYouMean(word: string, spellings: Iterable<string>): string | undefined {
  const spelling = nearest(word, spellings);
  return spelling === undefined ? undefined : `Did you mean "${spelling}"?`;
}

export function quotePosix(arg: string): string {
  return /^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", "'\\''")}'`;
}

/** Double quotes serve both PowerShell and cmd.exe. What either would expand in them is quoted for PowerShell. */
function quoteWindows(arg: string): string {
  // PowerShell drops `--`, and splits a name at a dot or a colon.
  if (/^[\w+=:./\\-]+$/.test(arg) && !/^(--$|-[^-].*[.:])/.test(arg)) return arg;
  return /[$`%"“”„]|\\$/.test(arg) ? `'${arg.replace(/['‘’‚‛]/g, "$&$&")}'` : `"${arg}"`;
}

/** Quotes one argument for the user's shell. */
export function quoteArg(arg: string): string {
  return process.platform === "win32" ? quoteWindows(arg) : quotePosix(arg);
}

export function quoteCommand(argv: readonly string[]): string {
  return argv.map(quoteArg).join(" ");
}

/** One UTF-16 unit as JSON escapes it: `\u00e9`. */
export function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** `U+00A0`. */
export function showCodePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}
