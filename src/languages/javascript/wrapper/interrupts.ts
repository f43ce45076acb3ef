const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

type Interrupt = keyof typeof EXIT_CODES;

/** Catches interrupts only once a step has asked for its signal, so any other dies as a plain script does. */
export class Interrupts {
  #controller?: AbortController;
  #received?: Interrupt;

  readonly #receive = (name: Interrupt): void => {
    this.#received ??= name;
    this.#controller?.abort();
  };

  signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      for (const name of Object.keys(EXIT_CODES)) process.once(name, this.#receive);
    }
    return this.#controller.signal;
  }

  /** Stops catching them, for a process that outlives its step. */
  close(): void {
    for (const name of Object.keys(EXIT_CODES)) process.off(name, this.#receive);
  }

  /** Whether what was thrown only says that the step was interrupted. */
  caused(thrown: unknown): boolean {
    if (!this.#received || !(thrown instanceof Error)) return false;
    return thrown.name === "AbortError" || thrown.name === "ExecaError";
  }

  die(): never {
    process.exit(EXIT_CODES[this.#received ?? "SIGINT"]);
  }
}
