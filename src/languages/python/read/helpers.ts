import { dirname, join } from "node:path";
import type { ScriptSource } from "../../language.ts";
import { importsOf } from "../walk/imports.ts";
import { findAll, parse, type Syntax } from "../walk/syntax.ts";

const IMPORT_LINE =
  /^[ \t]*(?:from [\w.]+ import \([^()]*\)|(?:from [\w.]+ )?import [\w.*](?:\\\n|[\w., ])*)/gm;
const MOST_IMPORTS = 1000;

/** The files beside the script that it imports, and those that they import. */
export function helpersOf(source: ScriptSource, syntax: Syntax): string[] {
  const asked = new Set([source.path]);
  const helpers: string[] = [];
  const queue = [{ path: source.path, syntax }];
  for (const file of queue) {
    for (const path of candidatesIn(file.syntax, dirname(file.path), dirname(source.path))) {
      if (asked.has(path)) continue;
      const text = source.readHelper(path);
      asked.add(path);
      if (text === undefined) continue;
      helpers.push(path);
      queue.push({ path, syntax: parse(path, importLines(text), { recover: true }) });
    }
  }
  return helpers;
}

/** Parsing all of a package for its imports would slow every script that uses it. */
function importLines(text: string): string {
  const lines = (text.match(IMPORT_LINE) ?? []).slice(0, MOST_IMPORTS);
  return lines.map((line) => `${line.trim()}\n`).join("");
}

/** Python looks for a plain name in the script's folder, and for one with dots first from the importing file's. */
function candidatesIn(syntax: Syntax, here: string, scriptFolder: string): string[] {
  const imports = findAll(syntax.top, "ImportStatement").flatMap((node) => importsOf(node, syntax));
  return imports.flatMap(({ whole }) => {
    const dots = /^\.*/.exec(whole)?.[0].length ?? 0;
    const base = dots === 0 ? scriptFolder : join(here, "../".repeat(dots - 1));
    const names = whole.split(".").filter((name) => /^[\p{L}\p{N}_]+$/u.test(name));
    const modules = names.map((_, index) => join(base, ...names.slice(0, index + 1)));
    const files = modules.flatMap((module) => [`${module}.py`, join(module, "__init__.py")]);
    return dots === 0 ? files : [join(base, "__init__.py"), ...files];
  });
}
