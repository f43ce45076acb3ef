import { showCount } from "../../model/count.ts";
import type { Place } from "../../model/problem.ts";
import { refuse } from "./disk.ts";

const MIB = 1024 * 1024;
/** What each takes of the heap on its way to a step, as measured. */
const BYTES = { items: 200, names: 1200 };
/** Node's young generation, and all else that a run holds. */
const RESERVED = 100 * MIB;
/** This much fits in any heap that splat starts in. */
const ALWAYS_FITS = 16 * MIB;

type Unit = keyof typeof BYTES;

/** Whether this many might not fit in the heap. With Node's usual heap, a file under the size limit does. */
export function isTooMany(count: number, unit: Unit): boolean {
  return count * BYTES[unit] > ALWAYS_FITS && count > roomFor(unit);
}

export function roomFor(unit: Unit): number {
  const heap = process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit;
  return Math.floor(Math.max(heap - RESERVED, ALWAYS_FITS) / BYTES[unit] / 1000) * 1000;
}

/** Running out of memory would end splat with no word of the cause. */
export function refuseTooMany(unit: Unit, at: Place): never {
  refuse(
    `the file is over the limit of ${showCount(roomFor(unit))} ${unit} that fit in Node's heap`,
    at,
    "Pass large data to a step by its path, or raise --max-old-space-size in NODE_OPTIONS.",
  );
}
