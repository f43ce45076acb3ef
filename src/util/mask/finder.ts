import { ESCAPE_OPENERS, endsInEscape, type Unescaped, unescapeAt } from "./escapes.ts";

export type Span = [start: number, end: number];

/** A partial match: the needles from `low` up to `high` share `length` bytes, which the text has before `index`. */
interface Prefix {
  low: number;
  high: number;
  length: number;
  index: number;
}

/** Base64 is wrapped into lines. A shorter prefix does not continue past a line end, or most lines would be held back. */
const SHORTEST_WRAPPED_PREFIX = 12;
const LINE_WRAP = /\r?\n([\w+/=-])/y;
const INCOMPLETE_LINE_WRAP = /\r?\n?$/y;
/** To look for overlaps all through a long match would take quadratic time. */
const LONGEST_OVERLAP = 256;

const OPENERS = new Set(Buffer.from(ESCAPE_OPENERS));
const LINE_ENDS = new Set(Buffer.from("\r\n"));

/**
 * Finds any of a set of needles in a text, where each character may be written as it is or as an escape.
 * Both are binary (see escapes.ts). The time grows only with the logarithm of the number of needles.
 */
export class SecretFinder {
  readonly #needles: readonly string[];
  /** For each pair of bytes, whether a match can start with it. This rules out most of a text quickly. */
  readonly #startPairs = new Uint8Array(256 * 256);
  readonly #startBytes = new Set<number>();

  constructor(needles: Iterable<string>) {
    this.#needles = [...new Set(needles)].sort();
    for (const needle of this.#needles) {
      const first = needle.charCodeAt(0);
      this.#allowStart(first, needle.length === 1 ? undefined : [needle.charCodeAt(1), ...OPENERS]);
    }
    // Tools do not escape letters and digits.
    if (this.#needles.some((needle) => /^[^a-z\d]/i.test(needle))) {
      for (const opener of OPENERS) this.#allowStart(opener);
    }
  }

  /**
   * The matches in order, overlaps included. If more text may follow, the search stops at the first place where
   * that could change the answer. `searched` is the index that it reached.
   */
  search(text: string, { isComplete }: { isComplete: boolean }): { spans: Span[]; searched: number } {
    const spans: Span[] = [];
    let start = this.#findStart(text, 0);
    while (start < text.length) {
      const { end, needsMore } = this.#matchAt(text, start);
      if (needsMore && !isComplete) break;
      if (end > start) spans.push([start, end]);
      start = this.#findStart(text, Math.max(start + 1, end - LONGEST_OVERLAP));
    }
    return { spans, searched: start };
  }

  /** Without `seconds`, any byte may follow. */
  #allowStart(first: number, seconds?: readonly number[]): void {
    this.#startBytes.add(first);
    if (!seconds) this.#startPairs.fill(1, first * 256, (first + 1) * 256);
    for (const second of seconds ?? []) this.#startPairs[first * 256 + second] = 1;
  }

  #findStart(text: string, from: number): number {
    const pairs = this.#startPairs;
    const last = text.length - 1;
    for (let index = from; index < last; index += 1) {
      if (pairs[text.charCodeAt(index) * 256 + text.charCodeAt(index + 1)] === 1) return index;
    }
    return from <= last && this.#startBytes.has(text.charCodeAt(last)) ? last : text.length;
  }

  /** The end of the longest match, or `start` if there is none, and whether more text could make a longer one. */
  #matchAt(text: string, start: number): { end: number; needsMore: boolean } {
    let end = start;
    let needsMore = false;
    const pending: Prefix[] = [{ low: 0, high: this.#needles.length, length: 0, index: start }];
    // A run of backslashes can be read in exponentially many ways, which lead to few different prefixes.
    let seen: Set<string> | undefined;

    for (let prefix = pending.pop(); prefix; prefix = pending.pop()) {
      if (this.#needles[prefix.low]?.length === prefix.length) {
        end = Math.max(end, prefix.index);
        if (prefix.high - prefix.low === 1) continue;
      }
      const { readings, isIncomplete } = readNext(text, prefix);
      needsMore ||= isIncomplete;
      for (const reading of readings) {
        const longer = this.#extend(prefix, reading);
        if (!longer) continue;
        if (readings.length > 1) {
          const key = `${longer.low} ${longer.length} ${longer.index}`;
          seen ??= new Set();
          if (seen.has(key)) continue;
          seen.add(key);
        }
        pending.push(longer);
      }
    }
    return { end, needsMore };
  }

  #extend({ low, high, length }: Prefix, { bytes, end }: Unescaped): Prefix | undefined {
    for (let offset = 0; offset < bytes.length; offset += 1) {
      const byte = bytes.charCodeAt(offset);
      low = this.#findFirst(low, high, length + offset, byte);
      high = this.#findFirst(low, high, length + offset, byte + 1);
      if (low === high) return undefined;
    }
    return { low, high, length: length + bytes.length, index: end };
  }

  /** Binary search for the first needle in a range whose byte at `position` is at least `byte`. */
  #findFirst(low: number, high: number, position: number, byte: number): number {
    while (low < high) {
      const middle = (low + high) >>> 1;
      const needle = this.#needles[middle] as string;
      if (position < needle.length && needle.charCodeAt(position) >= byte) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** The ways to read the text that follows a prefix, and whether it ends too soon to know them all. */
function readNext(text: string, { index, length }: Prefix): { readings: Unescaped[]; isIncomplete: boolean } {
  if (index === text.length) return { readings: [], isIncomplete: true };
  const byte = text.charCodeAt(index);
  const readings = [{ bytes: text.charAt(index), end: index + 1 }];
  if (OPENERS.has(byte)) {
    return { readings: [...readings, ...unescapeAt(text, index)], isIncomplete: endsInEscape(text, index) };
  }
  if (length < SHORTEST_WRAPPED_PREFIX || !LINE_ENDS.has(byte)) return { readings, isIncomplete: false };

  LINE_WRAP.lastIndex = index;
  INCOMPLETE_LINE_WRAP.lastIndex = index;
  const afterWrap = LINE_WRAP.exec(text)?.[1];
  if (afterWrap) readings.push({ bytes: afterWrap, end: LINE_WRAP.lastIndex });
  return { readings, isIncomplete: INCOMPLETE_LINE_WRAP.test(text) };
}
