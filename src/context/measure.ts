import { LIMITS, SIZE_LIMIT } from "../model/limits.ts";
import type { Raw, RawList, RawObject } from "../model/value.ts";

interface Measure {
  size: number;
  depth: number;
  hasReferences: boolean;
}

// Expanded references share memory, so a value can be far larger than the memory that it takes.
const measures = new WeakMap<RawList | RawObject, Measure>();
/** Measuring a smaller value again is quicker than caching the result. */
const WORTH_KEEPING = 200;

export function measure(raw: Raw): Measure {
  if (raw.kind !== "list" && raw.kind !== "object") {
    const size = raw.kind === "text" ? raw.text.length : 0;
    return { size: size + 1, depth: 0, hasReferences: raw.kind === "template" };
  }
  const known = measures.get(raw);
  if (known) return known;

  const total = { size: 1, depth: 1, hasReferences: false };
  for (const part of raw.kind === "list" ? raw.items : raw.entries) {
    const [key, member] = Array.isArray(part) ? part : ["", part];
    const { size, depth, hasReferences } = measure(member);
    total.size += key.length + size;
    total.depth = Math.max(total.depth, depth + 1);
    total.hasReferences ||= hasReferences;
  }
  if (total.size > WORTH_KEEPING) measures.set(raw, total);
  return total;
}

export const PAST_SIZE_LIMIT = `references expand past the limit of ${SIZE_LIMIT}`;

/** Describes the limit that an expanded value exceeds, if any. */
export function exceededLimit(raw: Raw): string | undefined {
  const { size, depth } = measure(raw);
  if (size > LIMITS.fileBytes) return PAST_SIZE_LIMIT;
  return depth > LIMITS.nesting ? `references nest past the limit of ${LIMITS.nesting} levels` : undefined;
}
