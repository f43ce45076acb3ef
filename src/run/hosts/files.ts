import { readFileSync, statSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { decode } from "../../util/decode.ts";
import { isProgram } from "../../util/files.ts";

/** Changes when the file does. */
export function versionOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return "";
  }
}

/** What is learnt from the disk about a run's steps, many of which have the same helpers and interpreter. */
export class Files {
  readonly #matches = new Map<string, boolean>();
  readonly #programs = new Set<string>();

  /** One that cannot be read does not match. */
  helperMatches(path: string, pattern: RegExp): boolean {
    const version = versionOf(path);
    if (version === "") return false;
    const key = `${pattern.source} ${version} ${path}`;
    if (!this.#matches.has(key)) this.#matches.set(key, pattern.test(textOf(path) ?? ""));
    return this.#matches.get(key) === true;
  }

  /** Only a find is remembered, because a step may install what a later one needs. */
  canRun(program: string, searchPath = ""): boolean {
    const key = `${program}${delimiter}${searchPath}`;
    if (this.#programs.has(key)) return true;
    const folders = program.includes("/") ? [""] : searchPath.split(delimiter);
    const paths = folders.map((folder) => join(folder, program));
    const found = paths.some((path) => isAbsolute(path) && isProgram(path));
    if (found) this.#programs.add(key);
    return found;
  }
}

/** For patterns, which are ASCII. Nothing where it cannot be read. */
export function textOf(path: string): string | undefined {
  try {
    // Node reads UTF-8 in one call. Only UTF-16 has NULs.
    const text = readFileSync(path, "utf8");
    return text.includes("\0") ? decode(readFileSync(path)).text : text;
  } catch {
    return undefined;
  }
}
