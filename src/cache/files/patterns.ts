import nodePath, { type PlatformPath } from "node:path";
import { STATE_FOLDER } from "../../model/cache.ts";
import { globMatcher, isGlob } from "../../model/glob.ts";

/** One glob of `sources` or `artifacts`. A glob that matches a folder matches everything in it. */
interface Pattern {
  written: string;
  /** The path from the root up to the first wildcard, or the whole path if there is none. */
  base: string;
  /** It has no wildcard. */
  literal: boolean;
  /** Whether it matches the base itself. */
  matchesBase: boolean;
  /** Whether it matches this very path, which lies below the base. */
  matches(path: string): boolean;
  /** Whether something in this folder, which lies below the base, could match. */
  leadsInto(folder: string): boolean;
}

export interface Rule extends Pattern {
  /** Whether an exclusion removes this exact path. */
  excludes(path: string): boolean;
}

/** Names that a wildcard never matches, at any depth. */
export function isNeverMatched(name: string): boolean {
  return name === STATE_FOLDER || name === ".git";
}

/** An exclusion applies to the globs before it. One that opens the list applies to all. */
export function parseRules(globs: readonly string[], root: string, paths: PlatformPath = nodePath): Rule[] {
  const patterns = globs.map((glob) => parsePattern(glob, root, paths));
  const isExclusion = ({ written }: Pattern): boolean => written.startsWith("!");
  const first = patterns.findIndex((pattern) => !isExclusion(pattern));
  return patterns.flatMap((pattern, index) => {
    if (isExclusion(pattern)) return [];
    const exclusions = patterns.filter((other, at) => isExclusion(other) && (at > index || at < first));
    return { ...pattern, excludes: (path) => exclusions.some((exclusion) => names(exclusion, path)) };
  });
}

/** Whether a walk by these rules would list the path. One that climbs out through `..` is never listed. */
export function covers(rules: readonly Rule[], path: string): boolean {
  if (path === "") return false;
  return rules.some((rule) => {
    if (path !== rule.base && !isBelow(rule.base, path)) return false;
    const steps = pathsDownTo(path);
    if (steps.some(rule.excludes)) return false;
    if (path === rule.base) return rule.matchesBase;
    if (!fromBase(rule.base, path).split("/").every(isPlainName)) return false;
    return rule.matchesBase || steps.some((step) => isBelow(rule.base, step) && rule.matches(step));
  });
}

/** `a/b/c` gives `a`, `a/b` and `a/b/c`. */
export function pathsDownTo(path: string): string[] {
  const parts = path.split("/");
  return parts.map((_, index) => parts.slice(0, index + 1).join("/")).filter(Boolean);
}

function isPlainName(name: string): boolean {
  // Windows and macOS ignore case, and Windows drops dots and spaces from the end of a name.
  const folded = name.toLowerCase().replace(/[. ]+$/, "");
  if (process.platform === "win32" && (folded === "" || /[\\:]/.test(name))) return false;
  return name !== "" && name !== "." && name !== ".." && !name.includes("\0") && !isNeverMatched(folded);
}

function names(pattern: Pattern, path: string): boolean {
  if (path === pattern.base) return pattern.matchesBase;
  return isBelow(pattern.base, path) && pattern.matches(path);
}

function isBelow(base: string, path: string): boolean {
  return base === "" || (path[base.length] === "/" && path.startsWith(base));
}

function fromBase(base: string, path: string): string {
  return base === "" ? path : path.slice(base.length + 1);
}

function parsePattern(written: string, root: string, paths: PlatformPath): Pattern {
  const slashed = (path: string): string => path.replaceAll(paths.sep, "/");
  const glob = slashed(written.replace(/^!/, ""));
  // The root's own name may look like a glob.
  const inRoot = glob.startsWith(`${slashed(root)}/`) ? `.${glob.slice(root.length)}` : glob;
  const parts = inRoot.split("/");
  const wild = parts.findIndex((part) => isGlob(part) || EXTGLOB.test(part));
  const fixed = wild === -1 ? inRoot : parts.slice(0, wild).join("/");
  const base = slashed(paths.relative(root, paths.resolve(root, fixed)));
  const levels = wild === -1 ? [] : parts.slice(wild).filter((part) => part !== "" && part !== ".");
  const rest = levels.join("/");

  const matchesBase = rest === "" || rest === "**";
  const isMatch = matchesBase ? () => true : matcherOf(rest);
  const entersFolder = folderTest(levels);
  return {
    written,
    base,
    literal: wild === -1,
    matchesBase,
    matches: (path) => isMatch(fromBase(base, path).replace(/^(\.\.\/)+/, "")),
    leadsInto: (folder) => entersFolder(fromBase(base, folder).split("/")),
  };
}

const EXTGLOB = /[@!+*?]\(/;

function matcherOf(glob: string): (path: string) => boolean {
  // In `app/*/(shop)/**` the brackets are part of a name.
  if (!EXTGLOB.test(glob)) return globMatcher(isGlob(glob) ? glob.replace(/(?<!\\)[()|]/g, "\\$&") : glob);
  return globMatcher(isGlob(glob) ? glob : `{${glob},${glob}}`);
}

function folderTest(levels: readonly string[]): (folder: string[]) => boolean {
  // From a `**` on, or from braces that hold a slash, any depth may match.
  const open = levels.findIndex((level) => level.includes("**") || isCutShort(level));
  const tests = (open === -1 ? levels : levels.slice(0, open)).map(matcherOf);
  return (folder) =>
    (open !== -1 || folder.length < levels.length) && folder.every((name, at) => tests[at]?.(name) ?? true);
}

function isCutShort(level: string): boolean {
  return level.split(/[{(]/).length !== level.split(/[})]/).length;
}
