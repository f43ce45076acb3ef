import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Declaration, UnresolvedImport } from "../../model/declaration.ts";
import { memoizeByFile } from "../../util/memoize.ts";
import type { ScriptSource } from "../language.ts";
import { findLoads, POWERSHELL_FILE } from "./loads.ts";
import type { Texts } from "./path-values.ts";
import { openScript, type Script } from "./scan.ts";

export const openHelper: (path: string, text: string) => Script = memoizeByFile(openScript);

/** Finds the files that a script dot-sources, calls or imports, and theirs. */
export function findHelpers(
  main: Script,
  source: ScriptSource,
): Pick<Declaration, "helpers" | "unresolvedImports"> {
  const scripts = new Map([[main.path, main]]);
  const unresolvedImports: UnresolvedImport[] = [];
  for (const script of scripts.values()) {
    for (const { paths, written } of findLoads(script, source)) {
      // The current folder is not known, but is most often one of these.
      const folders = new Set([dirname(script.path), dirname(main.path), source.root]);
      const targets = [...folders].flatMap((folder) => paths?.map((path) => resolve(folder, path)) ?? []);
      const files = targets.flatMap(listCandidates).filter((path) => source.readHelper(path) !== undefined);
      for (const path of files) {
        if (!scripts.has(path)) scripts.set(path, openHelper(path, source.readHelper(path) ?? ""));
      }
      if (files.length === 0 && mayBeProjectCode(paths, script)) unresolvedImports.push(written);
    }
  }
  return {
    ...(scripts.size > 1 && { helpers: [...scripts.keys()].slice(1) }),
    ...(unresolvedImports.length > 0 && { unresolvedImports }),
  };
}

/** A missing file counts once it appears, unless its path is relative to a folder that is not known. */
function mayBeProjectCode(paths: Texts, { text }: Script): boolean {
  return !paths || (!paths.every(isAbsolute) && /\b(cd|pushd|(Set|Push)-Location)\b/i.test(text));
}

/** A module may be named by its folder, or without its extension. */
function listCandidates(path: string): string[] {
  if (POWERSHELL_FILE.test(path) || /\.cs$/i.test(path)) return [path];
  return [path, join(path, basename(path))].flatMap((stem) => [`${stem}.psd1`, `${stem}.psm1`]);
}
