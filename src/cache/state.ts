import { randomBytes } from "node:crypto";
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { STATE_FOLDER, STATE_VERSION } from "../model/cache.ts";
import { seal, unseal } from "../util/digest.ts";
import { bestEffort, errorCode, ignoreMissing } from "../util/errors.ts";
import { makeFolder } from "../util/files.ts";
import { isAlive, ownMark } from "./owner.ts";

const IGNORE_ALL = "*\n";
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** A project's `.splat/`. Nothing is made until something is written, and it may vanish at any time. */
export class State {
  readonly #top: string;

  constructor(root: string) {
    this.#top = join(root, STATE_FOLDER);
  }

  path(name: string): string {
    return join(this.#top, STATE_VERSION, name);
  }

  /** What `write` stored. What is damaged counts as absent. */
  read<T>(name: string): T | undefined {
    try {
      return unseal(readFileSync(this.path(name))) as T | undefined;
    } catch {
      return undefined;
    }
  }

  /** A reader sees all of the old data or all of the new, whenever the writer is killed. */
  write(name: string, data: unknown): void {
    const draft = this.draft();
    try {
      writeFileSync(draft, seal(data));
      this.publish(draft, name);
    } finally {
      rmSync(draft, { force: true });
    }
  }

  remove(name: string): void {
    ignoreMissing(() => rmSync(this.path(name), { recursive: true }));
  }

  /** A new path for work in progress. If its maker is killed, `sweep` removes it. */
  draft(): string {
    return join(this.folder("tmp"), `${ownMark()}.${randomBytes(6).toString("hex")}`);
  }

  publish(draft: string, name: string): void {
    this.folder(dirname(name));
    if (lstatSync(this.path(name), { throwIfNoEntry: false })?.isDirectory()) this.remove(name);
    renameSync(draft, this.path(name));
  }

  /** The path of a folder, made if need be. */
  folder(name: string): string {
    const path = this.path(name);
    try {
      makeFolder(path);
    } catch (fault) {
      if (errorCode(fault) !== "EEXIST" && errorCode(fault) !== "ENOTDIR") throw fault;
      this.#removeFileAbove(path);
      makeFolder(path);
    }
    const ignore = join(this.#top, ".gitignore");
    if (ignoreMissing(() => readFileSync(ignore, "utf8")) !== IGNORE_ALL) writeFileSync(ignore, IGNORE_ALL);
    return path;
  }

  namesIn(folder: string): string[] {
    return ignoreMissing(() => readdirSync(this.path(folder))) ?? [];
  }

  /** Removes the drafts of runs that were killed. */
  sweep(): void {
    for (const name of this.namesIn("tmp")) {
      const draft = join("tmp", name);
      bestEffort(() => {
        const isRecent = Date.now() - lstatSync(this.path(draft)).mtimeMs < ABANDONED_AFTER_MS;
        if (!(isAlive(name) ?? isRecent)) this.remove(draft);
      });
    }
  }

  /** A file where one of our folders belongs is damage like any other. */
  #removeFileAbove(path: string): void {
    for (let above = path; above !== this.#top; above = dirname(above)) {
      if (existsSync(above) && !statSync(above).isDirectory()) rmSync(above);
    }
  }
}
