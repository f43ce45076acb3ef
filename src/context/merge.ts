import { LIMITS, SIZE_LIMIT } from "../model/limits.ts";
import type { TypedParam } from "../model/plan.ts";
import type { Raw, RawList, RawObject } from "../model/value.ts";
import type { LayerValue } from "./precedence.ts";

/** A value, or a part of one, with the layer that it came from. */
export interface SourcedValue {
  raw: Raw;
  origin: LayerValue;
  /** The folder that a relative path in it starts from. */
  base: string;
}

export type SourcedObject = SourcedValue & { raw: RawObject };

function isSourcedObject(sourced: SourcedValue): sourced is SourcedObject {
  return sourced.raw.kind === "object";
}

/** Nests a value under its dotted path: `a.b=1` gives `{ b: 1 }` for `a`. */
export function nestUnder(path: readonly string[], value: Raw): Raw {
  return path.reduceRight((inner, key): Raw => ({ kind: "object", entries: [[key, inner]] }), value);
}

export function toSourcedValue(origin: LayerValue): SourcedValue {
  const { path, value } = origin.setting;
  return { raw: nestUnder(path, value), origin, base: origin.base };
}

/** How a merge deals with the references that it meets. */
export interface Expander {
  /** Expands a value far enough to know its kind. Its members may still hold references. */
  expand(value: SourcedValue, expected?: ExpectedType): SourcedValue | undefined;
  /** Builds a nested value, and checks it against the limits on size and depth. */
  nest(outer: SourcedValue, build: () => SourcedValue | undefined): SourcedValue | undefined;
}

/**
 * Merges the values of several layers, given highest first. Objects merge key by key, and any other value hides
 * those below it. The result's origin is the highest layer that contributed.
 */
export function mergeValues(
  values: readonly SourcedValue[],
  expander: Expander,
  expected?: ExpectedType,
): SourcedValue | undefined {
  const objects: SourcedObject[] = [];
  for (const value of values) {
    const expanded = expander.expand(value, expected);
    if (!expanded) continue;
    if (isSourcedObject(expanded)) objects.push(expanded);
    else if (objects.length === 0) return expandItems(expanded, expander);
    else break;
  }
  const [top] = objects;
  if (!top || (objects.length === 1 && !measure(top.raw).hasReferences)) return top;
  return expander.nest(top, () => {
    const entries = groupMembers(objects).flatMap(({ key, values }): [string, Raw][] => {
      const member = mergeValues(values, expander);
      return member ? [[key, member.raw]] : [];
    });
    return { ...top, raw: { kind: "object", entries } };
  });
}

function expandItems(value: SourcedValue, expander: Expander): SourcedValue | undefined {
  const { raw } = value;
  if (raw.kind !== "list" || !measure(raw).hasReferences) return value;
  return expander.nest(value, () => {
    const items = raw.items.flatMap((item) => mergeValues([{ ...value, raw: item }], expander)?.raw ?? []);
    return { ...value, raw: { kind: "list", items } };
  });
}

/** Each layer's value at a dotted path. Only that path is expanded, so one key of an object may refer to another. */
export function selectPath(
  layerValues: readonly LayerValue[],
  path: readonly string[],
  expander: Expander,
  expected: ExpectedType | undefined,
): SourcedValue[] {
  let values = layerValues.map(toSourcedValue);
  for (const [index, key] of path.entries()) {
    const inner: SourcedValue[] = [];
    for (const value of values) {
      const expanded = expander.expand(value, index === 0 ? expected : undefined);
      if (!expanded) continue;
      const raw = getMember(expanded.raw, key);
      if (raw) inner.push({ ...expanded, raw });
      const hidesTheRest = raw !== undefined && raw.kind !== "object" && raw.kind !== "template";
      if (hidesTheRest || expanded.raw.kind !== "object") break;
    }
    values = inner;
  }
  return values;
}

interface Member {
  /** Spelled as in the lowest layer. */
  key: string;
  /** Highest precedence first. */
  values: SourcedValue[];
}

/** Groups the members of several layers' objects by key, ignoring case. The objects come highest first. */
function groupMembers(objects: readonly SourcedObject[]): Member[] {
  const exact = new Map<string, Member>();
  const folded = new Map<string, Member>();
  const members: Member[] = [];
  for (const object of objects.toReversed()) {
    const added: Member[] = [];
    for (const [key, raw] of object.raw.entries) {
      const member = exact.get(key) ?? folded.get(key.toLowerCase()) ?? { key, values: [] };
      if (member.values.length === 0) added.push(member);
      member.values.unshift({ ...object, raw });
    }
    // Registered only now, so that two keys of one object that differ in case both stay.
    for (const member of added) {
      members.push(member);
      exact.set(member.key, member);
      folded.set(member.key.toLowerCase(), member);
    }
  }
  return members;
}

const membersByKey = new WeakMap<RawObject, Map<string, Raw>>();

/** Gets one key of an object, ignoring case, or one item of a list. */
export function getMember(raw: Raw, key: string): Raw | undefined {
  if (raw.kind === "list") return /^\d+$/.test(key) ? raw.items[Number(key)] : undefined;
  if (raw.kind !== "object") return undefined;
  let members = membersByKey.get(raw);
  if (!members) {
    const folded = raw.entries.map(([written, member]) => [written.toLowerCase(), member] as const);
    members = new Map([...folded, ...raw.entries]);
    membersByKey.set(raw, members);
  }
  return members.get(key) ?? members.get(key.toLowerCase());
}

/** The receiving parameter's type, which decides what repeats and commas on the command line mean. */
export type ExpectedType = Pick<TypedParam, "type" | "items" | "choices">;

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

export const PAST_SIZE_LIMIT = `references expand over the limit of ${SIZE_LIMIT}`;

/** Describes the limit that an expanded value exceeds, if any. */
export function exceededLimit(raw: Raw): string | undefined {
  const { size, depth } = measure(raw);
  if (size > LIMITS.fileBytes) return PAST_SIZE_LIMIT;
  return depth > LIMITS.nesting ? `references nest over the limit of ${LIMITS.nesting} levels` : undefined;
}
