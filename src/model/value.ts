import { LIMITS } from "./limits.ts";

/** A value as it was written. It keeps its text until it is converted for the step that receives it. */
export type Raw = RawNull | RawText | RawTemplate | RawList | RawObject;

export interface RawNull {
  kind: "null";
}

export interface RawText {
  kind: "text";
  text: string;
  /** Set only where the source wrote a number or a boolean that prints back as `text`. */
  typed?: "integer" | "number" | "boolean";
}

/** Text with references in it. Only pipeline files and entries have these. */
export interface RawTemplate {
  kind: "template";
  parts: Template;
}

export interface RawList {
  kind: "list";
  items: Raw[];
}

export interface RawObject {
  kind: "object";
  entries: [key: string, value: Raw][];
}

/** A value converted for its receiver. An integer is a bigint only where a number cannot hold it. */
export type Value = null | boolean | number | bigint | string | Value[] | { [key: string]: Value };

export const RAW_NULL: RawNull = { kind: "null" };

export function rawText(text: string): RawText {
  return { kind: "text", text };
}

/** A scalar written without quotes: `8` and `true` are typed, while `007` and `1.10` are only text. */
export function rawLiteral(text: string): RawText {
  if (text === "true" || text === "false") return { kind: "text", text, typed: "boolean" };
  const number = Number(text);
  if (!Number.isFinite(number) || String(number) !== text) return rawText(text);
  return { kind: "text", text, typed: Number.isInteger(number) ? "integer" : "number" };
}

export const POWERSHELL_CONSTANTS: ReadonlyMap<string, Raw> = new Map<string, Raw>([
  ["$true", rawLiteral("true")],
  ["$false", rawLiteral("false")],
  ["$null", RAW_NULL],
]);

/** Wraps data from a program. Like JSON, it leaves out what is undefined; it throws on what is no data. */
export function toRaw(data: unknown, depth = 0): Raw {
  if (depth > LIMITS.nesting) throw new TypeError(`it is nested over ${LIMITS.nesting} levels deep`);
  if (data === null || data === undefined) return RAW_NULL;
  if (typeof data === "string") return rawText(data);
  if (typeof data === "function" || typeof data === "symbol") throw new TypeError(`it is a ${typeof data}`);
  if (typeof data !== "object") return rawLiteral(String(data));
  if ("toJSON" in data && typeof data.toJSON === "function") return toRaw(data.toJSON(), depth + 1);
  if (Array.isArray(data) || data instanceof Set) {
    return { kind: "list", items: Array.from(data, (item) => toRaw(item, depth + 1)) };
  }
  const pairs = data instanceof Map ? [...data] : Object.entries(data);
  const defined = pairs.filter(([, value]) => value !== undefined);
  return { kind: "object", entries: defined.map(([key, value]) => [String(key), toRaw(value, depth + 1)]) };
}

/** JSON that keeps every digit of a bigint. */
export function toJson(value: Value): string {
  if (typeof value === "bigint") return String(value);
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(toJson).join(",")}]`;
  const defined = Object.entries(value).filter(([, member]) => member !== undefined);
  const members = defined.map(([key, member]) => `${JSON.stringify(key)}:${toJson(member)}`);
  return `{${members.join(",")}}`;
}

/** One value as one piece of text: text as it is, and anything else as JSON. */
export function toText(value: Value): string {
  return typeof value === "string" ? value : toJson(value);
}

const BOOLEANS = new Map([
  ...["true", "yes", "on", "1", "$true"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0", "$false"].map((word) => [word, false] as const),
]);

export const BOOLEAN_WORDS: readonly string[] = [...BOOLEANS.keys()];

export function parseBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

/** `${site.pool.size}`, `${name?}` or `${env:NAME}`. */
export interface Reference {
  from: "context" | "env";
  name: string;
  path: string[];
  optional: boolean;
}

export type Template = (string | Reference)[];

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function parseNumber(text: string): number | undefined {
  return NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
