import { after } from "../../util/timers.ts";
import type { OutputStream } from "../options.ts";

/** After an interrupt, splat stops waiting for a reader that accepts nothing for this long. */
const STALL_MS = 3000;

/** One of the run's output streams, which all captured steps write to. */
export class Outlet {
  readonly stream: OutputStream;
  /** Why nothing more can be written: the reader has gone, or the disk is full. */
  fault?: NodeJS.ErrnoException;
  #lastLock: Promise<void> = Promise.resolve();
  readonly #pending = new Set<() => void>();
  #dropsWhenStalled = false;
  #stalled = false;
  #cancelStall?: () => void;

  constructor(stream: OutputStream) {
    this.stream = stream;
    stream.on("error", this.#break);
  }

  /** Resolves when the stream has taken the bytes, so that a slow reader slows the step. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.fault || this.#stalled) return;
    await new Promise<void>((resolve) => {
      this.#pending.add(resolve);
      if (this.#pending.size === 1) this.#watchForStall();
      this.stream.write(bytes, (fault) => {
        if (fault) this.#break(fault);
        this.#pending.delete(resolve);
        this.#stalled = false;
        this.#watchForStall();
        resolve();
      });
    });
  }

  /** Waits until no other step is in the middle of a line. Returns a function that releases the lock. */
  async lock(): Promise<() => void> {
    const earlier = this.#lastLock;
    let end = () => {};
    this.#lastLock = new Promise((resolve) => {
      end = resolve;
    });
    await earlier;
    return end;
  }

  /** From now on, output that a stalled reader does not accept is dropped, so that the run can end. */
  dropWhenStalled(): void {
    this.#dropsWhenStalled = true;
    this.#watchForStall();
  }

  close(): void {
    // A failed stream may still emit its error, which would crash splat without a listener.
    if (!this.fault && !this.#stalled) this.stream.off("error", this.#break);
  }

  #watchForStall(): void {
    this.#cancelStall?.();
    if (!this.#dropsWhenStalled || this.#pending.size === 0) return;
    this.#cancelStall = after(STALL_MS, () => {
      this.#stalled = true;
      for (const resolve of this.#pending) resolve();
    });
  }

  readonly #break = (fault: Error): void => {
    this.fault ??= fault;
  };
}
