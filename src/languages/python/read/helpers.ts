import { dirname, join } from "node:path";
import type { Declaration, UnresolvedImport } from "../../../model/declaration.ts";
import { memoizeByFile } from "../../../util/memoize.ts";
import type { ScriptSource } from "../../language.ts";
import type { Details } from "../index.ts";
import { parse, type Syntax } from "../walk/syntax.ts";
import { findLoads, LOADS_BY_CALL, type Load } from "./loads.ts";
import { STANDARD_LIBRARY } from "./standard-library.ts";

const IMPORT =
  /(?<=^|[:;])[ \t]*(from [\w.]+ import ?\([^()]*\)|(?:from [\w.]+ )?import [\w.*](?:\\\n|[\w., ])*)/gm;
/** The modules of the standard library that may read the command line. Any third-party module may too. */
const PARSES_ARGS = /^(argparse|optparse|getopt|fileinput|unittest|doctest|runpy)\b/;
const MOST_IMPORTS = 1000;
const INSTALLED = /[\\/](site|dist)-packages([\\/]|$)/;
/** Where a project keeps the modules that `PYTHONPATH` or an editable install makes importable. */
const USUAL_FOLDERS = [".", "src", "lib", "libs", "python", "scripts", "tools"];

interface LoadInFile extends Load {
  file: string;
}

/**
 * Finds the project's files that a script imports, and those that they import. Without `syntax`, as for a
 * script that cannot be parsed, its import lines are read.
 */
export function findHelpers(
  source: ScriptSource,
  syntax?: Syntax,
  module?: Details["module"],
): Pick<Declaration, "helpers" | "unresolvedImports"> & { mayReadArgs: boolean } {
  const files = new Set<string>();
  const loads: LoadInFile[] = [];
  const searchPath = new Set([module?.folder ?? dirname(source.path)]);

  function addFile(file: string, parsed?: Syntax): void {
    const text = files.has(file) ? undefined : file === source.path ? source.text : source.readHelper(file);
    if (text === undefined) return;
    files.add(file);
    for (const load of parsed ? findLoads(parsed, file, source) : readLoads(file, text, source)) {
      loads.push({ ...load, file });
      if (load.kind !== "folder") continue;
      for (const folder of load.targets ?? []) if (!INSTALLED.test(folder)) searchPath.add(folder);
    }
  }

  addFile(source.path, syntax);
  // Python first runs the `__init__.py` of each package around a module.
  for (let folder = dirname(source.path); module && folder !== module.folder; folder = dirname(folder)) {
    addFile(join(folder, "__init__.py"));
  }
  // A helper may extend `sys.path` for the imports of the file that imported it.
  for (let searched = 0; searched < searchPath.size; ) {
    searched = searchPath.size;
    for (const load of loads) {
      for (const target of load.targets ?? []) {
        for (const path of listCandidates(load, target, [...searchPath], source)) addFile(path);
      }
    }
  }
  const unresolvedImports = findUnresolved(loads, [...searchPath], source);
  const helpers = [...files].slice(1);
  const isUnseen = (load: LoadInFile, target: string) =>
    PARSES_ARGS.test(target) ||
    (mayBeProjectCode(load, target) &&
      !listCandidates(load, target, [...searchPath], source).some((path) => files.has(path)));
  const mayReadArgs =
    helpers.some((path) => /\bargv\b/.test(source.readHelper(path) ?? "")) ||
    loads.some(
      (load) => load.kind !== "folder" && (load.targets?.some((target) => isUnseen(load, target)) ?? true),
    );
  return { helpers, mayReadArgs, ...(unresolvedImports.length > 0 && { unresolvedImports }) };
}

const parseWhole: (path: string, text: string) => Syntax = memoizeByFile(parse);
const parseImports: (path: string, text: string) => Syntax = memoizeByFile((path, text) =>
  parse(path, keepImports(text), { recover: true }),
);

/** Parsing all of a package would slow every script that uses it, so most files are read for imports only. */
function readLoads(path: string, text: string, source: ScriptSource): Load[] {
  try {
    if (LOADS_BY_CALL.test(text)) return findLoads(parseWhole(path, text), path, source);
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError || thrown instanceof RangeError)) throw thrown;
  }
  return findLoads(parseImports(path, text), path, source);
}

/** Only the import statements, each on its own line number. */
function keepImports(text: string): string {
  const pieces = text.split(IMPORT, MOST_IMPORTS * 2);
  return pieces
    .map((piece, index) => (index % 2 ? piece : piece.replace(/[^\n]+/g, "") || ";"))
    .join("")
    .replace(/^;|;$/g, "");
}

/** The files that Python may load for one target. A name that begins with dots is relative to its importer. */
function listCandidates(
  { kind, file }: LoadInFile,
  target: string,
  searchPath: readonly string[],
  source: ScriptSource,
): string[] {
  if (kind === "folder") return [];
  if (kind === "file") return [target, join(target, "__main__.py")];
  const dots = /^\.*/.exec(target)?.[0].length ?? 0;
  const bases = dots === 0 ? searchPath : [join(dirname(file), "../".repeat(dots - 1))];
  const names = target.split(".").filter((name) => /^[\p{L}\p{N}_-]+$/u.test(name));
  return bases.flatMap((base) => {
    const modules = names.map((_, index) => join(base, ...names.slice(0, index + 1)));
    if (target.endsWith("*")) modules.push(...listExported(join(base, ...names), source));
    const files = modules.flatMap((module) => [`${module}.py`, join(module, "__init__.py")]);
    return dots === 0 ? files : [join(base, "__init__.py"), ...files];
  });
}

/** `from package import *` also loads the submodules that its `__all__` names. */
function listExported(folder: string, source: ScriptSource): string[] {
  const list = /^__all__\b[^=\n]*=\s*[[(]([^\])]*)/m.exec(
    source.readHelper(join(folder, "__init__.py")) ?? "",
  );
  return (list?.[1]?.match(/\w+/g) ?? []).map((name) => join(folder, name));
}

function findUnresolved(
  loads: readonly LoadInFile[],
  searchPath: readonly string[],
  source: ScriptSource,
): UnresolvedImport[] {
  const exists = (load: LoadInFile, target: string, folders: readonly string[]) =>
    listCandidates(load, target, folders, source).some((path) => source.readHelper(path) !== undefined);
  const listMissing = (load: LoadInFile) =>
    (load.targets ?? []).filter(
      (target) => mayBeProjectCode(load, target) && !exists(load, target, searchPath),
    );
  const likelyFolders = listLikelyFolders(source);

  const unresolved = loads.filter((load) => {
    // A folder that is not known matters only if a module was not found without it.
    if (!load.targets) return load.kind !== "folder" || loads.some((other) => listMissing(other).length > 0);
    return listMissing(load).some((target) => load.kind === "file" || exists(load, target, likelyFolders));
  });
  return unresolved.map(({ written }) => written);
}

function mayBeProjectCode({ kind }: Load, target: string): boolean {
  const [top = ""] = target.split(".");
  return kind === "file" || (kind === "module" && top !== "" && !STANDARD_LIBRARY.has(top));
}

/** The usual folders in the root, and in each folder from there down to the script's. */
function listLikelyFolders({ path, root }: ScriptSource): string[] {
  const parents = [root];
  for (let folder = dirname(path); folder.length > root.length; folder = dirname(folder))
    parents.push(folder);
  return parents.flatMap((parent) => USUAL_FOLDERS.map((name) => join(parent, name)));
}
