import { type Dirent, lstatSync, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { isAbsolute, posix, sep } from "node:path";
import { errorCode, ignoreMissing } from "../../util/errors.ts";
import { isNeverMatched, pathsDownTo, type Rule } from "./patterns.ts";

type Kind = Pick<Stats, "isFile" | "isDirectory" | "isSymbolicLink">;

export function onDisk(root: string, path: string): string {
  // A path from the root is absolute only if it lies on another drive.
  return sep === "\\" && isAbsolute(path) ? path : `${root}/${path}`;
}

/** The stats of a link's target. Undefined if the link is broken or circular. */
export function statThrough(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (fault) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes(errorCode(fault) ?? "")) return undefined;
    throw fault;
  }
}

/**
 * The paths from the root that each rule matches. `sources` are files, with links followed.
 * `artifacts` are files, folders and the links themselves.
 */
export function walk(root: string, rules: readonly Rule[], as: "sources" | "artifacts"): string[][] {
  const listings = new Map<string, Dirent[]>();

  function list(folder: string): Dirent[] {
    let entries = listings.get(folder);
    if (!entries) {
      entries = ignoreMissing(() => readdirSync(onDisk(root, folder), { withFileTypes: true })) ?? [];
      entries.sort((one, other) => (one.name < other.name ? -1 : 1));
      listings.set(folder, entries);
    }
    return entries;
  }

  function pathsOf(rule: Rule): string[] {
    const found: string[] = [];
    const followed = new Set<string>();

    function visit(path: string, kind: Kind, matched: boolean): void {
      const isFolder = kind.isDirectory();
      if (matched && path !== "" && (!isFolder || as === "artifacts")) found.push(checked(root, path));
      if (kind.isFile() || !(matched || rule.leadsInto(path))) return;
      if (isFolder || (as === "sources" && isWorthFollowing(root, path, followed))) enter(path, matched);
    }

    function enter(folder: string, matched: boolean): void {
      checked(root, folder);
      for (const entry of list(folder)) {
        const path = folder === "" ? entry.name : `${folder}/${entry.name}`;
        if (isNeverMatched(entry.name) || rule.excludes(path)) continue;
        visit(path, entry, matched || rule.matches(path));
      }
    }

    if (pathsDownTo(rule.base).some(rule.excludes)) return found;
    const base = onDisk(root, rule.base);
    const kind = rule.literal ? ignoreMissing(() => lstatSync(base)) : statThrough(base);
    if (!kind || !(rule.literal || kind.isDirectory())) return found;
    if (rule.matchesBase) visit(rule.base, kind, true);
    else enter(rule.base, false);
    return found;
  }

  return rules.map(pathsOf);
}

/** Follows a link to a folder, unless it leads to an ancestor, or a link of the same name has led there already. */
function isWorthFollowing(root: string, link: string, followed: Set<string>): boolean {
  if (!statThrough(onDisk(root, link))?.isDirectory()) return false;
  const target = realpathSync(onDisk(root, link));
  const holder = realpathSync(onDisk(root, posix.dirname(link)));
  const visited = `${target}\0${posix.basename(link)}`;
  if (`${holder}${sep}`.startsWith(target.endsWith(sep) ? target : `${target}${sep}`)) return false;
  if (followed.has(visited)) return false;
  followed.add(visited);
  return true;
}

/** Node cannot open a name that is not UTF-8, and skipping the file would hide its changes. */
function checked(root: string, path: string): string {
  if (path.includes("\uFFFD") && !ignoreMissing(() => lstatSync(onDisk(root, path)))) {
    throw new Error(`the name of ${path} is not UTF-8`);
  }
  return path;
}
