import type { Place } from "../../model/problem.ts";
import { refuse } from "./read-file.ts";

const MIB = 1024 * 1024;
/** The measured heap bytes that each kind of item takes on its way to a step. A token is the YAML library's. */
const BYTES = { repeat: 32, item: 130, pair: 200, collection: 110, name: 700, token: 200 };
/** A mapping with more keys than this is held in hash tables that are twice its size. */
const WIDE = 10_000;
/** Node's young generation, and all else that a run holds. */
const RESERVED = 75 * MIB;
/** This much fits in any heap that splat starts in. */
const ALWAYS_FITS = 16 * MIB;

type ItemKind = keyof typeof BYTES;

/**
 * Estimates the heap that one file takes, since running out would end splat with no explanation. A file that
 * does not fit is still parsed to its end, so that any other limit that it exceeds is reported instead.
 */
export class HeapBudget {
  #taken = 0;
  #reserved = 0;
  #limit: number | undefined;
  readonly #keeps: boolean;

  constructor({ keeps } = { keeps: true }) {
    this.#keeps = keeps;
  }

  /** Accounts for one item, and returns whether it fits. `before` is how many keys its mapping has so far. */
  take(kind: ItemKind, before = 0): boolean {
    if (!this.#keeps) return false;
    this.#taken += kind === "pair" && before > WIDE ? 2 * BYTES.pair : BYTES[kind];
    return this.#fits(this.#taken);
  }

  /** Accounts for items that are built only after the file is read. */
  reserve(kind: ItemKind, count: number): void {
    this.#reserved += BYTES[kind] * count;
  }

  check(file: string): void {
    if (!this.#fits(this.#taken + this.#reserved)) throwOverBudget({ file });
  }

  /** Checks items that are held only for a moment. */
  checkTransient(kind: ItemKind, count: number, at: () => Place): void {
    const passing = BYTES[kind] * count;
    if (passing > ALWAYS_FITS && !this.#fits(this.#taken + passing)) throwOverBudget(at());
  }

  /** Checks a text before a parser that cannot be stopped builds its tree. Each separator counts as one value. */
  checkText(text: string, tokensPerValue: number, file: string): void {
    let values = 0;
    for (const _ of text.matchAll(/[,=;.([{\n]/g)) values++;
    this.checkTransient("token", values * tokensPerValue, () => ({ file }));
  }

  #fits(bytes: number): boolean {
    if (bytes <= ALWAYS_FITS) return true;
    this.#limit ??= process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit - RESERVED;
    return bytes <= this.#limit;
  }
}

function throwOverBudget(at: Place): never {
  refuse(
    "the file has more items than fit in Node's heap",
    at,
    "Pass large data to a step by its path, or raise --max-old-space-size in NODE_OPTIONS.",
  );
}
