import { statSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { readForMatching } from "../../util/decode.ts";
import { isProgram } from "../../util/files.ts";

/** A text that changes when the file does. */
export function fileVersion(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return "";
  }
}

/** Caches file checks across a run's steps, many of which have the same helpers and interpreter. */
export class FileChecks {
  readonly #matches = new Map<string, boolean>();
  readonly #programs = new Set<string>();

  /** A file that cannot be read does not match. */
  helperMatches(path: string, pattern: RegExp): boolean {
    const version = fileVersion(path);
    if (version === "") return false;
    const key = `${pattern.source} ${version} ${path}`;
    if (!this.#matches.has(key)) this.#matches.set(key, pattern.test(readForMatching(path) ?? ""));
    return this.#matches.get(key) === true;
  }

  /** Only a success is cached, because a step may install a program that a later one needs. */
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
