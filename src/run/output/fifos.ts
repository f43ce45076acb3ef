import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync } from "node:fs";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { Scratch } from "../scratch.ts";

export interface Fifo {
  /** For the step to write to. */
  fd: number;
  path: string;
  reader: Readable;
  /** Closes splat's own copy of `fd`, so that the reader ends when the step's processes have closed theirs. */
  release(): void;
}

const MADE_AT_ONCE = 8;

/** Named pipes for captured output. Node's own pipes are sockets, on which `> /dev/stdout` fails. */
export class Fifos {
  readonly #scratch: Scratch;
  readonly #free: string[] = [];
  #available = process.platform !== "win32";

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  /** Undefined where the system has none. */
  open(): Fifo | undefined {
    if (this.#free.length === 0 && this.#available) this.#make();
    const path = this.#free.pop();
    if (path === undefined) return undefined;
    const readFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const fd = openSync(path, constants.O_WRONLY);
    const reader = new Socket({ fd: readFd, readable: true, writable: false });
    // Making one costs a process, so it is used again once nobody holds it.
    reader.once("end", () => this.#free.push(path));
    return { fd, path, reader, release: () => closeSync(fd) };
  }

  #make(): void {
    const paths = Array.from({ length: MADE_AT_ONCE }, () => this.#scratch.path("pipe"));
    try {
      const env = { PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}` };
      execFileSync("mkfifo", paths, { stdio: "ignore", env });
      this.#free.push(...paths);
    } catch {
      this.#available = false;
    }
  }
}
