import type { Readable } from "node:stream";
import { after } from "../../util/timers.ts";
import { PIPE_BYTES } from "./fifos.ts";
import type { Writer } from "./lines.ts";

/** How long in all, after a step's exit, to wait for more from a pipe that something still holds open. */
const DRAIN_TIMEOUT_MS = 200;

/** Moves one stream of a step to its writer, no faster than the writer takes it. */
export class Pump {
  /** The stream has ended or been stopped, and all of it is written. */
  readonly done: Promise<void>;
  /** How much has been read so far. */
  bytes = 0;
  /** It is waiting for the writer to take some bytes. */
  isBlocked = false;
  readonly #source: Readable;
  /** Set while `drained` is waiting for the last of the step's own output. */
  #drain?: { resolve: () => void; remainingMs: number; bytes: number };
  #idle = true;
  #stopWaiting?: () => void;

  /** Once `isUnwanted` is true the stream is closed, so that the step gets a broken pipe as it would alone. */
  constructor(source: Readable, writer: Writer, isUnwanted: () => boolean) {
    this.#source = source;
    this.done = this.#run(writer, isUnwanted);
  }

  /**
   * Called after the step's exit. Resolves when its output is passed on, though a server that it left may write
   * more.
   */
  drained(): Promise<void> {
    // Anything beyond the pipe's capacity, plus what is already buffered, was written after the exit.
    const bytes = PIPE_BYTES + this.#source.readableLength;
    const givenUp = new Promise<void>((resolve) => {
      this.#drain = { resolve, remainingMs: DRAIN_TIMEOUT_MS, bytes };
    });
    if (this.#idle) this.#wait();
    return Promise.race([this.done, givenUp]).finally(() => {
      this.#stopWaiting?.();
      this.#drain = undefined;
    });
  }

  stop(): Promise<void> {
    this.#source.destroy();
    return this.done;
  }

  async #run(writer: Writer, isUnwanted: () => boolean): Promise<void> {
    try {
      for await (const bytes of this.#source) {
        this.#idle = false;
        this.#stopWaiting?.();
        this.bytes += bytes.length;
        this.isBlocked = true;
        await writer.write(bytes);
        this.isBlocked = false;
        if (isUnwanted()) break;
        if (this.#drain) this.#drain.bytes -= bytes.length;
        this.#idle = true;
        this.#wait();
      }
    } catch (fault) {
      if (!this.#source.destroyed) throw fault;
    }
    this.#idle = false;
    this.#stopWaiting?.();
    await writer.end();
  }

  /** Only the time spent waiting for the step counts, not that spent waiting for a slow reader. */
  #wait(): void {
    const drain = this.#drain;
    if (!drain) return;
    if (drain.bytes <= 0) drain.resolve();
    const since = Date.now();
    let lastLook: NodeJS.Immediate | undefined;
    // On a busy machine a timer may be due before the pipe has been looked at.
    const cancel = after(Math.max(drain.remainingMs, 1), () => {
      lastLook = setImmediate(drain.resolve);
    });
    this.#stopWaiting = () => {
      cancel();
      clearImmediate(lastLook);
      drain.remainingMs -= Date.now() - since;
      this.#stopWaiting = undefined;
    };
  }
}
