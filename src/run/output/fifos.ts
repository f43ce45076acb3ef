import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync } from "node:fs";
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
  /** Whether a process may still write to it. If none can, this ends the reader. */
  isOpen(): boolean;
}

/** An upper bound on a pipe's capacity. */
export const PIPE_BYTES = 1024 * 1024 + 128 * 1024;
const CHUNK_BYTES = 64 * 1024;
const MADE_AT_ONCE = 8;

/** Named pipes for captured output. Node's own pipes are sockets, on which `> /dev/stdout` fails. */
export class Fifos {
  readonly #scratch: Scratch;
  readonly #free: string[] = [];
  #available = process.platform !== "win32";

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  /** Returns undefined if the system has no named pipes. */
  open(): Fifo | undefined {
    if (this.#free.length === 0 && this.#available) this.#make();
    const path = this.#free.pop();
    if (path === undefined) return undefined;
    const readFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const fd = openSync(path, constants.O_WRONLY);
    const reader = new Socket({ fd: readFd, readable: true, writable: false });
    // Making a named pipe costs a process, so it is reused once nobody holds it open.
    reader.once("close", () => {
      if (reader.readableEnded) this.#free.push(path);
    });
    return { fd, path, reader, release: () => closeSync(fd), isOpen: () => pollForEnd(readFd, reader) };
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

/**
 * Reads what is in the pipe now, and returns whether it still has a writer. On macOS no event tells that the last
 * writer of a named pipe has gone (see `uv__io_check_fd` in libuv's kqueue.c), but on every system a read does.
 */
function pollForEnd(fd: number, reader: Readable): boolean {
  if (reader.destroyed) return false;
  while (reader.readableLength < PIPE_BYTES) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let length: number;
    try {
      length = readSync(fd, chunk);
    } catch (fault) {
      if ((fault as NodeJS.ErrnoException).code === "EAGAIN") return true;
      throw fault;
    }
    // The stream reads on this thread too, so the bytes stay in order.
    reader.push(length > 0 ? chunk.subarray(0, length) : null);
    if (length === 0) return false;
  }
  return true;
}
