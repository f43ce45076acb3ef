import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { Writable } from "node:stream";
import type { Masker } from "../secrets.ts";
import type { Outlet } from "./outlet.ts";

const CHUNK_BYTES = 64 * 1024;
const LINE_FEED = Buffer.from("\n");

/** Keeps a step's lines in a private file, until they can be written in one piece. */
export class Spool extends Writable {
  readonly #path: string;
  readonly #outlet: Outlet;
  #file?: number;
  #released = false;

  constructor(path: string, outlet: Outlet) {
    super();
    this.#path = path;
    this.#outlet = outlet;
  }

  override _write(bytes: Buffer, _encoding: string, done: (fault?: Error) => void): void {
    this.#take(bytes).then(() => done(), done);
  }

  /** Writes the held output as one fold. Later output, from a server that the step left, is passed straight on. */
  async release(masker: Masker, openFold: () => () => void): Promise<void> {
    this.#released = true;
    const unlock = await this.#outlet.lock();
    const closeFold = openFold();
    try {
      for (const bytes of this.#kept()) await this.#outlet.write(masker.push(bytes));
      await this.#outlet.write(masker.end());
    } finally {
      closeFold();
      unlock();
      if (this.#file !== undefined) closeSync(this.#file);
      rmSync(this.#path, { force: true });
    }
  }

  async #take(bytes: Buffer): Promise<void> {
    if (this.#released) {
      const unlock = await this.#outlet.lock();
      return this.#outlet.write(bytes).finally(unlock);
    }
    this.#file ??= openSync(this.#path, "a+", 0o600);
    writeFileSync(this.#file, bytes);
  }

  *#kept(): Generator<Buffer> {
    if (this.#file === undefined) return;
    let position = 0;
    let endsLine = true;
    while (true) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(this.#file, chunk, { position });
      if (length === 0) break;
      position += length;
      endsLine = chunk[length - 1] === LINE_FEED[0];
      yield chunk.subarray(0, length);
    }
    if (!endsLine) yield LINE_FEED;
  }
}
