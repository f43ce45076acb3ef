import type { Bounds } from "../model/declaration.ts";
import type { TypedParam } from "../model/plan.ts";
import { parseNumber, toText, type Value } from "../model/value.ts";
import { Mismatch } from "./convert.ts";
import { brokenType } from "./dotnet-types.ts";

/** Returns the first of a parameter's rules that a converted value breaks. */
export function validate(value: Value, param: TypedParam): Mismatch | undefined {
  if (!Array.isArray(value)) return validateItem(value, param);
  if (value.length === 0 && param.refuses?.includes("empty-list")) {
    return new Mismatch("a list with at least one item", value);
  }
  if (param.count && !isWithin(value.length, param.count)) {
    return new Mismatch(`a list of ${showBounds(param.count)} items`, value);
  }
  for (const item of value) {
    const mismatch = validateItem(item, param);
    if (mismatch) return new Mismatch(`a list with each item ${mismatch.expected}`, item);
  }
  return undefined;
}

function validateItem(value: Value, param: TypedParam): Mismatch | undefined {
  const expected = value === null ? brokenByNull(param) : brokenRule(value, param);
  return expected === undefined ? undefined : new Mismatch(expected, value);
}

function brokenByNull({ refuses }: TypedParam): string | undefined {
  return refuses?.includes("null") ? "other than null" : undefined;
}

function brokenRule(value: Value, param: TypedParam): string | undefined {
  const { refuses, length, pattern, min, max } = param;
  if (value === "" && refuses?.includes("empty-text")) return "other than empty";
  if (typeof value === "string" && refuses?.includes("blank") && value.trim() === "")
    return "other than blank";
  if (length && !isWithin(toText(value).length, length)) return `${showBounds(length)} characters long`;
  if (min !== undefined || max !== undefined) {
    const number = typeof value === "bigint" ? value : parseNumber(toText(value));
    if (number === undefined) return `a number, ${showBounds(param)}`;
    if (!isWithin(number, param)) return showBounds(param);
  }
  if (pattern !== undefined && !matcherOf(pattern, param.patternIgnoresCase).test(toText(value))) {
    return `text that matches ${pattern}`;
  }
  return brokenType(value, param);
}

function matcherOf(pattern: string, ignoreCase = false): RegExp {
  const flags = ignoreCase ? "i" : "";
  // `\p{…}` means something only in Unicode mode, which refuses escapes such as `\-` that people write.
  if (!/\\[pP]\{|\\u\{/.test(pattern)) return new RegExp(pattern, flags);
  try {
    return new RegExp(pattern, `${flags}u`);
  } catch {
    return new RegExp(pattern, flags);
  }
}

function isWithin(number: number | bigint, { min, max }: Bounds): boolean {
  return (min === undefined || number >= min) && (max === undefined || number <= max);
}

function showBounds({ min, max }: Bounds): string {
  if (min === undefined) return `at most ${max}`;
  if (max === undefined) return `at least ${min}`;
  return min === max ? `${min}` : `from ${min} to ${max}`;
}
