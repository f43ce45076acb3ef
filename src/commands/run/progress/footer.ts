type Terminal = NodeJS.WriteStream;
type Write = (chunk: string | Uint8Array, ...rest: never[]) => boolean;

const ERASE_BELOW = "\x1b[J";
/** Moves down one row, scrolling at the bottom of the screen. */
const DOWN = "\x1bD";
const [SAVE_CURSOR, RESTORE_CURSOR] = ["\x1b7", "\x1b8"];
const [NO_WRAP, WRAP] = ["\x1b[?7l", "\x1b[?7h"];
const PLAIN = "\x1b[0m";
const LINE_FEED = 10;

/**
 * Status lines below everything else on a terminal. The cursor stays above them, where the next output goes.
 * Erasing them therefore needs no row count, which a resized window would make wrong.
 */
export class Footer {
  readonly #terminal: Terminal;
  readonly #write: Write;
  readonly #releases: (() => void)[];
  #drawing = "";
  #isDrawn = false;
  #isMidLine = false;

  /** Until `close`, whatever is written to the terminal, or to the other streams on it, goes above the lines. */
  constructor(terminal: Terminal, others: readonly Terminal[]) {
    this.#terminal = terminal;
    this.#write = terminal.write.bind(terminal);
    this.#releases = [...new Set([terminal, ...others])].map((stream) => this.#intercept(stream));
  }

  show(lines: readonly string[]): void {
    const rows = lines.length;
    const room = `${DOWN.repeat(rows)}\x1b[${rows}A`;
    const text = lines.map((line) => `\r\n${line}`).join("");
    const drawing = rows > 0 ? room + SAVE_CURSOR + PLAIN + NO_WRAP + text + WRAP + RESTORE_CURSOR : "";
    if (drawing === this.#drawing) return;
    this.#drawing = drawing;
    this.#atOnce(() => {
      this.#erase();
      this.#draw();
    });
  }

  close(): void {
    this.show([]);
    for (const release of this.#releases) release();
  }

  #intercept(stream: Terminal): () => void {
    const original = stream.write;
    const writeAbove: Write = (chunk, ...rest) => {
      this.#erase();
      const hasRoom = (original as Write).call(stream, chunk, ...rest);
      if (chunk.length > 0) this.#isMidLine = !endsLine(chunk);
      this.#draw();
      return hasRoom;
    };
    // Holding back the terminal's writes while another stream writes would change their order.
    const write: Write = (...args) =>
      stream === this.#terminal ? this.#atOnce(() => writeAbove(...args)) : writeAbove(...args);
    stream.write = write as Terminal["write"];
    return () => {
      stream.write = original;
    };
  }

  /** One write to the terminal, so that nothing flickers. */
  #atOnce<T>(work: () => T): T {
    this.#terminal.cork();
    const result = work();
    this.#terminal.uncork();
    return result;
  }

  #erase(): void {
    if (this.#isDrawn) this.#write(ERASE_BELOW);
    this.#isDrawn = false;
  }

  #draw(): void {
    this.#isDrawn = this.#drawing !== "" && !this.#isMidLine;
    if (this.#isDrawn) this.#write(this.#drawing);
  }
}

function endsLine(chunk: string | Uint8Array): boolean {
  return typeof chunk === "string" ? chunk.endsWith("\n") : chunk.at(-1) === LINE_FEED;
}
