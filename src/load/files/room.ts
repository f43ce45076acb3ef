import type { Place } from "../../model/problem.ts";
import { refuse } from "./disk.ts";

const MIB = 1024 * 1024;
/** What each takes of the heap on its way to a step, as measured. A token is the YAML library's. */
const BYTES = { repeat: 32, item: 130, pair: 200, collection: 110, name: 700, token: 200 };
/** A mapping with more keys than this is held in hash tables that are twice its size. */
const WIDE = 10_000;
/** Node's young generation, and all else that a run holds. */
const RESERVED = 75 * MIB;
/** This much fits in any heap that splat starts in. */
const ALWAYS_FITS = 16 * MIB;

type StepInstance = keyof typeof BYTES;

/**
 * What one file takes of the heap. Running out of it would end splat with no word of the cause.
 * A file that is too full is still read to its end, so that a limit that it is past is the one named.
 */
export class Room {
  #taken = 0;
  #promised = 0;
  #limit: number | undefined;
  readonly #keeps: boolean;

  constructor({ keeps } = { keeps: true }) {
    this.#keeps = keeps;
  }

  /** Whether it fits, and so is to be kept. `before` is how many keys its mapping has so far. */
  take(unit: StepInstance, before = 0): boolean {
    if (!this.#keeps) return false;
    this.#taken += unit === "pair" && before > WIDE ? 2 * BYTES.pair : BYTES[unit];
    return this.#fits(this.#taken);
  }

  /** For what is built only once the file is read. */
  promise(unit: StepInstance, count: number): void {
    this.#promised += BYTES[unit] * count;
  }

  check(file: string): void {
    if (!this.#fits(this.#taken + this.#promised)) tooFull({ file });
  }

  /** For what is held only for a moment. */
  checkWith(unit: StepInstance, count: number, at: () => Place): void {
    const passing = BYTES[unit] * count;
    if (passing > ALWAYS_FITS && !this.#fits(this.#taken + passing)) tooFull(at());
  }

  #fits(bytes: number): boolean {
    if (bytes <= ALWAYS_FITS) return true;
    this.#limit ??= process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit - RESERVED;
    return bytes <= this.#limit;
  }
}

function tooFull(at: Place): never {
  refuse(
    "the file has more items than fit in Node's heap",
    at,
    "Pass large data to a step by its path, or raise --max-old-space-size in NODE_OPTIONS.",
  );
}
