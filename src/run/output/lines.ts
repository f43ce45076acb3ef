import { after } from "../../util/timers.ts";
import type { Outlet } from "./outlet.ts";

/** Where one stream of one step goes. Each call must have resolved before the next is made. */
export interface Writer {
  write(bytes: Buffer): Promise<void>;
  end(): Promise<void>;
}

const LINE_FEED = Buffer.from("\n");
/** A longer line is streamed, while the other steps' lines wait for its end. */
const LONGEST_HELD_LINE = 1024 * 1024;
/** The step may be waiting for one of those other steps, so a long silence ends its line. */
const LONGEST_SILENCE_MS = 5000;

/** Writes whole lines, each behind a prefix. */
export class LineWriter implements Writer {
  readonly #outlet: Outlet;
  readonly #prefix: string;
  readonly #bare?: RegExp;
  #held: Buffer[] = [];
  #heldBytes = 0;
  /** Present while the start of a line has been written, and its end has not. */
  #unlock?: () => void;
  #cancelSilence?: () => void;

  /** A line at whose start the sticky pattern `bare` matches gets no prefix. */
  constructor(outlet: Outlet, prefix: string, bare?: RegExp) {
    this.#bare = bare;
    this.#outlet = outlet;
    this.#prefix = Buffer.from(prefix).toString("latin1");
  }

  async write(bytes: Buffer): Promise<void> {
    const whole = bytes.lastIndexOf(LINE_FEED) + 1;
    if (whole > 0) await this.#send(bytes.subarray(0, whole));
    const rest = bytes.subarray(whole);
    if (rest.length === 0) return;
    if (this.#unlock || this.#heldBytes + rest.length > LONGEST_HELD_LINE) return this.#send(rest);
    this.#held.push(rest);
    this.#heldBytes += rest.length;
  }

  async end(): Promise<void> {
    if (this.#unlock || this.#heldBytes > 0) await this.#send(LINE_FEED);
  }

  #prefixAt(text: string, index: number): string {
    if (this.#bare) this.#bare.lastIndex = index;
    return this.#bare?.test(text) ? "" : this.#prefix;
  }

  /** Takes the held bytes and then `bytes`, with a prefix at the start of each line. */
  #takeWithPrefixes(bytes: Buffer): Buffer {
    const text = Buffer.concat([...this.#held, bytes]).toString("latin1");
    this.#held = [];
    this.#heldBytes = 0;
    const prefixed = text.replace(/\n(?!$)/g, (_, at: number) => `\n${this.#prefixAt(text, at + 1)}`);
    const lead = this.#unlock ? "" : this.#prefixAt(text, 0);
    return Buffer.from(lead + prefixed, "latin1");
  }

  /** Writes the held bytes and then `bytes`, which either end a line or contain no line end. */
  async #send(bytes: Buffer): Promise<void> {
    this.#cancelSilence?.();
    const endsLine = bytes.at(-1) === LINE_FEED[0];
    // The middle of a long line is not copied: on a busy machine, the copies pile up before they are collected.
    const output = this.#unlock && !endsLine ? bytes : this.#takeWithPrefixes(bytes);
    const unlock = this.#unlock ?? (await this.#outlet.lock());
    this.#unlock = undefined;

    await this.#outlet.write(output);
    if (endsLine) return unlock();
    this.#unlock = unlock;
    this.#cancelSilence = after(LONGEST_SILENCE_MS, () => void this.end());
  }
}
