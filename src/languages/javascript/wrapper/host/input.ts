type Stdin = NodeJS.ReadStream & { _handle?: { setBlocking?(blocking: boolean): void } };

/** Watches `process.stdin`, which Node creates on first access. Importing `node:process` is enough. */
export class Input {
  #stream?: Stdin;
  #listenerCount = 0;

  constructor() {
    const original = Object.getOwnPropertyDescriptor(process, "stdin");
    const get = (): Stdin | undefined => {
      if (!this.#stream) {
        this.#stream = original?.get?.call(process);
        this.#listenerCount = this.#countListeners();
      }
      this.#setBlocking(false);
      return this.#stream;
    };
    Object.defineProperty(process, "stdin", { ...original, get });
  }

  owns(handle: object): boolean {
    return handle === this.#stream?._handle;
  }

  /** False once it has been used, because it may then hold input that is not the next step's. */
  restore(): boolean {
    const stream = this.#stream;
    if (!stream) return true;
    const wasRead = stream.readableFlowing !== null || stream.readableDidRead || stream.readableLength > 0;
    if (wasRead || stream.isRaw || stream.destroyed || stream.readableEncoding) return false;
    this.#setBlocking(true);
    return this.#countListeners() <= this.#listenerCount;
  }

  /** A pipe's blocking mode is shared by every process that has it open, and other programs expect blocking reads. */
  #setBlocking(blocking: boolean): void {
    if (!this.#stream?.isTTY) this.#stream?._handle?.setBlocking?.(blocking);
  }

  #countListeners(): number {
    const stream = this.#stream;
    return stream?.eventNames().flatMap((name) => stream.listeners(name)).length ?? 0;
  }
}
