import { type ChildProcess, spawn } from "node:child_process";
import {
  lstatSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve, sep } from "node:path";
import { error, SplatError } from "../model/problem.ts";

/** A folder that only this user can read, for the files that last as long as the run. */
export class Scratch {
  readonly #folder: string;
  readonly #lastByName = new Map<string, { path: string; content: string }>();
  readonly #cleaner?: ChildProcess;
  #count = 0;

  constructor() {
    const parent = resolve(tmpdir());
    try {
      this.#folder = mkdtempSync(join(parent, "splat-"));
    } catch (fault) {
      const { code } = fault as NodeJS.ErrnoException;
      const hint = "Set TMPDIR, or TEMP on Windows, to a folder that you can write to.";
      throw new SplatError([error(`cannot create a temporary folder in ${parent} (${code})`, { hint })]);
    }
    if (process.platform !== "win32") this.#cleaner = startCleaner(this.#folder);
  }

  /** A path that is unique in this run. The counter comes last, which keeps a host's variable updates short. */
  path(name: string, extension = ""): string {
    this.#count += 1;
    return `${this.#folder}${sep}${name}-${this.#count}${extension}`;
  }

  write(name: string, content: string, extension = ""): string {
    const path = this.path(name, extension);
    writeFileSync(path, content, { mode: 0o600 });
    return path;
  }

  /**
   * Reuses the previous file of this name if its content is the same: writing costs several times as much as
   * reading. No running step may still be using that file.
   */
  writeOrReuse(name: string, content: string, extension = ""): string {
    const last = this.#lastByName.get(name);
    if (last?.content === content && holds(last.path, content)) return last.path;
    const path = this.write(name, content, extension);
    this.#lastByName.set(name, { path, content });
    return path;
  }

  remove(): void {
    try {
      const names = lstatSync(this.#folder).isDirectory() ? readdirSync(this.#folder) : [];
      for (const name of names) unlinkSync(this.#folder + sep + name);
      rmdirSync(this.#folder);
    } catch {
      // This is much slower, but copes with whatever a step has done to the folder.
      rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
    } finally {
      this.#cleaner?.kill("SIGKILL");
    }
  }
}

/** Removes the folder if splat is killed or crashes. It is a detached shell whose input ends when splat does. */
function startCleaner(folder: string): ChildProcess {
  const shell = spawn("/bin/sh", ["-c", 'read -r line; rm -rf -- "$1"', "sh", folder], {
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}` },
    cwd: "/",
    detached: true,
  });
  shell.on("error", () => {});
  shell.unref();
  return shell;
}

/** A step may have changed or moved it. */
function holds(path: string, content: string): boolean {
  try {
    return readFileSync(path, "utf8") === content;
  } catch {
    return false;
  }
}
