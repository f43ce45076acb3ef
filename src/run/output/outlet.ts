import type { OutputStream } from "../options.ts";

/** One of the run's output streams, which all captured steps write to. */
export class Outlet {
  readonly stream: OutputStream;
  /** Nothing more can be written: the reader has gone, or the disk is full. */
  broken = false;
  readonly #onBreak: (fault: NodeJS.ErrnoException) => void;
  #lastTurn: Promise<void> = Promise.resolve();

  constructor(stream: OutputStream, onBreak: (fault: NodeJS.ErrnoException) => void) {
    this.stream = stream;
    this.#onBreak = onBreak;
    stream.on("error", this.#break);
  }

  /** Resolves when the stream has taken the bytes, so that a slow reader slows the step. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.broken) return;
    const fault = await new Promise<Error | null | undefined>((resolve) => this.stream.write(bytes, resolve));
    if (fault) this.#break(fault);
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

  close(): void {
    // A stream that has failed may yet emit its error, and must not find nobody listening.
    if (!this.broken) this.stream.off("error", this.#break);
  }

  readonly #break = (fault: Error): void => {
    if (this.broken) return;
    this.broken = true;
    this.#onBreak(fault);
  };
}
