// The files that a project's own configuration gives for an import that is not relative. Both the reader and the
// wrapper use it, the wrapper only after Node has failed, so an import that Node can resolve keeps its meaning.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createPathsMatcher, getTsconfig } from "get-tsconfig";
import { kindOf } from "../../util/files.ts";
import { isRelativeImport } from "./protocol.ts";

/** Absolute paths, best first. Each may still lack its extension. */
export function listAliasTargets(specifier: string, importer: string): string[] {
  try {
    const tsconfig = getTsconfig(dirname(importer));
    const byPaths = (tsconfig && createPathsMatcher(tsconfig)?.(specifier)) || [];
    return specifier.startsWith("#")
      ? [...listImportsTargets(specifier, dirname(importer)), ...byPaths]
      : byPaths;
  } catch {
    // A broken configuration gives no alias, and Node's own error names the import.
    return [];
  }
}

function listImportsTargets(specifier: string, folder: string): string[] {
  const manifest = join(folder, "package.json");
  if (kindOf(manifest) !== "file")
    return folder === dirname(folder) ? [] : listImportsTargets(specifier, dirname(folder));
  const { imports } = JSON.parse(readFileSync(manifest, "utf8"));
  return targetsIn(imports, specifier)
    .filter(isRelativeImport)
    .map((target) => join(folder, target));
}

/** The targets that the `imports` or `exports` of a package.json give for a key, through any `*` pattern. */
export function targetsIn(map: unknown, key: string): string[] {
  return Object.entries(Object(map)).flatMap(([pattern, target]) => {
    if (pattern === key) return leavesOf(target);
    const [start = "", end] = pattern.split("*");
    if (end === undefined || !key.startsWith(start) || !key.endsWith(end)) return [];
    const matched = key.slice(start.length, key.length - end.length);
    return leavesOf(target).map((leaf) => leaf.split("*").join(matched));
  });
}

function leavesOf(target: unknown): string[] {
  if (typeof target === "string") return [target];
  return Object.entries(Object(target)).flatMap(([condition, inner]) =>
    condition === "types" ? [] : leavesOf(inner),
  );
}
