/** Escapes, inline options and class syntax that .NET reads one way and JavaScript another. */
const DIFFERENT = /\\[AZzGpPeakc]|\(\?(?![:=!]|<[=!]|<\w+>)|-\[[^\]]*\]\]|\[\^?\]/;

/** A .NET pattern as a JavaScript one that refuses nothing which .NET takes, or undefined if there is none. */
export function portablePattern(written: string): string | undefined {
  const pattern = written.replace(/^\\A/, "^").replace(/(?<!\\)\\[zZ]$/, "$");
  const escapes = pattern.replaceAll("\\\\", "__");
  if (DIFFERENT.test(escapes)) return undefined;
  try {
    new RegExp(pattern);
  } catch {
    return undefined;
  }
  // In .NET a word may have the letters of any alphabet, so such text is left for the script to judge.
  return /\\[wWbB]/.test(escapes) ? `${pattern}|[^\\0-~]` : pattern;
}
