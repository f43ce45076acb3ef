import { closeSync, fstatSync, openSync, readSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { seal, unseal } from "../../util/digest.ts";
import { bestEffort } from "../../util/errors.ts";
import { type Bytes, readRange, verified, writeBytes } from "../files/bytes.ts";
import type { State } from "../state.ts";
import { type Bundle, contentsOf, isResultFor, type Store } from "./index.ts";

const FOLDER = "results";
/** A line with the length of the sealed result that follows it. */
const PREFIX_BYTES = 12;
/** Even the smallest file takes a block of the disk. */
const BLOCK_BYTES = 4096;

/**
 * Stores each result as one file, so that a rename adds it, an unlink removes it, and its time shows its last
 * use.
 */
export class LocalStore implements Store {
  readonly #state: State;

  constructor(state: State) {
    this.#state = state;
  }

  async get(key: string): Promise<Bundle | undefined> {
    let file: number | undefined;
    let bundle: Bundle | undefined;
    try {
      file = openSync(this.#pathOf(key), "r");
      bundle = bundleIn(file, key);
    } catch {
      // What cannot be read counts as absent.
    }
    if (file !== undefined && !bundle) closeSync(file);
    return bundle;
  }

  async put(bundle: Bundle): Promise<void> {
    const temporary = this.#state.tempPath();
    try {
      await writeBytes(temporary, bytesOf(bundle));
      this.#state.publish(temporary, join(FOLDER, bundle.result.key));
    } finally {
      rmSync(temporary, { force: true });
    }
    this.markUsed(bundle.result.key);
  }

  remove(key: string): void {
    this.#state.remove(join(FOLDER, key));
  }

  markUsed(key: string): void {
    const now = new Date();
    bestEffort(() => utimesSync(this.#pathOf(key), now, now));
  }

  /** Drops the results that were used longest ago, until the rest fit. */
  trim(limit: number): void {
    const results = this.#state.namesIn(FOLDER).flatMap((key) => {
      const stats = statSync(this.#pathOf(key), { throwIfNoEntry: false });
      return stats ? { key, used: stats.mtimeMs, size: Math.max(stats.size, BLOCK_BYTES) } : [];
    });
    let total = 0;
    for (const { key, size } of results.sort((one, other) => other.used - one.used)) {
      // A result larger than the whole limit must not evict the others.
      if (size <= limit) total += size;
      if (size > limit || total > limit) this.remove(key);
    }
  }

  #pathOf(key: string): string {
    return this.#state.path(join(FOLDER, key));
  }
}

async function* bytesOf(bundle: Bundle): Bytes {
  const sealed = seal(bundle.result);
  yield Buffer.from(`${sealed.length}\n`.padStart(PREFIX_BYTES, "0"));
  yield sealed;
  for (const content of contentsOf(bundle.result)) yield* bundle.read(content);
}

function bundleIn(file: number, key: string): Bundle | undefined {
  const { size } = fstatSync(file);
  const length = Number(readAt(file, 0, PREFIX_BYTES).toString());
  const result = length < size ? unseal(readAt(file, PREFIX_BYTES, length)) : undefined;
  if (!isResultFor(key, result)) return undefined;

  const starts = new Map<string, number>();
  let end = PREFIX_BYTES + length;
  for (const content of contentsOf(result)) {
    starts.set(content.hash, end);
    end += content.size;
  }
  if (end !== size) return undefined;
  return {
    result,
    read: (content) => verified(readRange(file, starts.get(content.hash) ?? end, content.size), content),
    close: () => closeSync(file),
  };
}

function readAt(file: number, start: number, length: number): Buffer {
  const buffer = Buffer.alloc(length);
  return buffer.subarray(0, readSync(file, buffer, 0, length, start));
}
