import picomatch from "picomatch";

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

/** Matches ids and paths written with forward slashes. `*` stays within one level; `**` crosses levels. */
export function globMatcher(pattern: string): (path: string) => boolean {
  if (!isGlob(pattern)) return (path) => path === pattern;
  return picomatch(pattern, { dot: true, nonegate: true, strictSlashes: true, windows: false });
}
