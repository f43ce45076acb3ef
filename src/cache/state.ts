import { randomBytes } from "node:crypto";
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { STATE_FOLDER, STATE_VERSION } from "../model/cache.ts";
import { digest, seal, unseal } from "../util/digest.ts";
import { bestEffort, errorCode, ignoreMissing } from "../util/errors.ts";
import { makeFolder } from "../util/files.ts";

const IGNORE_ALL = "*\n";
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** A project's `.splat/` folder. It is created by the first write, and may be deleted at any time. */
export class State {
  readonly #top: string;

  constructor(root: string) {
    this.#top = join(root, STATE_FOLDER);
  }

  path(name: string): string {
    return join(this.#top, STATE_VERSION, name);
  }

  /** The data that `write` stored. Undefined if it is missing or damaged. */
  read<T>(name: string): T | undefined {
    try {
      return unseal(readFileSync(this.path(name))) as T | undefined;
    } catch {
      return undefined;
    }
  }

  /** A reader sees all of the old data or all of the new, whenever the writer is killed. */
  write(name: string, data: unknown): void {
    const temporary = this.tempPath();
    try {
      writeFileSync(temporary, seal(data));
      this.publish(temporary, name);
    } finally {
      rmSync(temporary, { force: true });
    }
  }

  remove(name: string): void {
    ignoreMissing(() => rmSync(this.path(name), { recursive: true }));
  }

  /** A new temporary path. If this process is killed, `sweep` removes the file later. */
  tempPath(): string {
    return join(this.folder("tmp"), `${ownProcessTag()}.${randomBytes(6).toString("hex")}`);
  }

  publish(temporary: string, name: string): void {
    this.folder(dirname(name));
    if (lstatSync(this.path(name), { throwIfNoEntry: false })?.isDirectory()) this.remove(name);
    renameSync(temporary, this.path(name));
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

  /** Removes the temporary files of runs that were killed. */
  sweep(): void {
    for (const name of this.namesIn("tmp")) {
      const temporary = join("tmp", name);
      bestEffort(() => {
        const isRecent = Date.now() - lstatSync(this.path(temporary)).mtimeMs < ABANDONED_AFTER_MS;
        if (!(isAlive(name) ?? isRecent)) this.remove(temporary);
      });
    }
  }

  /** Removes a file that has the path of one of the state's folders. */
  #removeFileAbove(path: string): void {
    for (let above = path; above !== this.#top; above = dirname(above)) {
      if (existsSync(above) && !statSync(above).isDirectory()) rmSync(above);
    }
  }
}

const UNKNOWN_START = "0";

let place: string | undefined;
let own: string | undefined;

/** Identifies a process in a file name: `MACHINE.PID.START`. The start time guards against a reused process id. */
export function processTag(pid: number): string {
  return `${machineId()}.${pid}.${statusOf(pid)?.start ?? UNKNOWN_START}`;
}

export function ownProcessTag(): string {
  own ??= processTag(process.pid);
  return own;
}

export function pidIn(mark: string): number {
  return Number(mark.split(".")[1]);
}

/** Whether the process that a file name identifies still runs. Undefined if that cannot be known. */
export function isAlive(mark: string): boolean | undefined {
  const [where, pid = "", start] = mark.split(".");
  if (!/^[1-9]\d{0,8}$/.test(pid)) return false;
  if (where !== machineId()) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (fault) {
    if (errorCode(fault) === "ESRCH") return false;
  }
  const status = statusOf(Number(pid));
  return status && !status.zombie && status.start === start;
}

/** Identifies the scope in which process ids are unique: a machine, or a container on it. */
function machineId(): string {
  place ??= digest(`${hostname()} ${fromProc(() => readlinkSync("/proc/self/ns/pid"))}`).slice(0, 8);
  return place;
}

function statusOf(pid: number): { zombie: boolean; start: string | undefined } | undefined {
  const line = fromProc(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = line?.slice(line.lastIndexOf(")") + 2).split(" ");
  return fields && { zombie: fields[0] === "Z", start: fields[19] };
}

function fromProc(read: () => string): string | undefined {
  try {
    return process.platform === "linux" ? read() : undefined;
  } catch {
    return undefined;
  }
}
