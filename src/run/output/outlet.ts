import type { OutputStream } from "../options.ts";
import { after } from "../wait.ts";

/** After an interrupt, a reader that takes nothing for this long is no longer waited for. */
const STALL_MS = 3000;

/** One of the run's output streams, which all captured steps write to. */
export class Outlet {
  readonly stream: OutputStream;
  /** Why nothing more can be written: the reader has gone, or the disk is full. */
  fault?: NodeJS.ErrnoException;
  #lastTurn: Promise<void> = Promise.resolve();
  readonly #pending = new Set<() => void>();
  #hurried = false;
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

  /** Waits until no other step is in the middle of a line. Returns the way to end the turn. */
  async turn(): Promise<() => void> {
    const earlier = this.#lastTurn;
    let end = () => {};
    this.#lastTurn = new Promise((resolve) => {
      end = resolve;
    });
    await earlier;
    return end;
  }

  /** From now on, what a stalled reader does not take is dropped, so that the run can end. */
  hurry(): void {
    this.#hurried = true;
    this.#watchForStall();
  }

  close(): void {
    // A stream that has failed may yet emit its error, and must not find nobody listening.
    if (!this.fault && !this.#stalled) this.stream.off("error", this.#break);
  }

  #watchForStall(): void {
    this.#cancelStall?.();
    if (!this.#hurried || this.#pending.size === 0) return;
    this.#cancelStall = after(STALL_MS, () => {
      this.#stalled = true;
      for (const resolve of this.#pending) resolve();
    });
  }

  readonly #break = (fault: Error): void => {
    this.fault ??= fault;
  };
}
