import type { ConfigFile, DotenvFile, Entry, Retries } from "../../model/entry.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Located } from "../../model/problem.ts";
import { RAW_NULL, type Raw } from "../../model/value.ts";
import { showCount } from "../../util/text.ts";
import { isNull } from "../formats/document.ts";
import {
  boolean,
  either,
  expected,
  field,
  list,
  located,
  mapOf,
  nonEmptyText,
  oneOrMore,
  record,
  refine,
  report,
  SCALAR_TYPES,
  type Shape,
  scalar,
} from "./shape.ts";
import { byName, name, templateText, templateValue } from "./values.ts";

const UNIT_MS = new Map(Object.entries({ ms: 1, s: 1000, m: 60_000, h: 3_600_000 }));
const DURATION = "^(\\d+(\\.\\d+)? ?(ms|s|m|h) ?)+$";
/** A timer set for longer than 2³¹ ms fires at once. */
const LONGEST_MS = 24 * 24 * 3_600_000;

/** In milliseconds. A bare number is seconds. */
function duration(): Shape<number> {
  const schema = { type: ["string", "number"], pattern: DURATION, minimum: 0 };
  return scalar("a duration such as 500ms, 90s, 5m or 1h30m, and at most 24 days", schema, (written) => {
    const withUnit = /^\d+(\.\d+)?$/.test(written) ? `${written}s` : written;
    if (!new RegExp(DURATION).test(withUnit)) return undefined;
    let total = 0;
    for (const [, amount, unit = ""] of withUnit.matchAll(/([\d.]+) ?([a-z]+)/g)) {
      total += Number(amount) * (UNIT_MS.get(unit) ?? 0);
    }
    return total <= LONGEST_MS ? Math.ceil(total) : undefined;
  });
}

export function timeout(): Shape<number> {
  return refine(duration(), (ms, node, context) => (ms > 0 ? ms : expected("longer than 0", node, context)));
}

export function retries(): Shape<Retries> {
  const count = scalar("a whole number, 0 or more", { type: "integer", minimum: 0 }, (written) =>
    /^\d{1,9}$/.test(written) ? Number(written) : undefined,
  );
  const factor = scalar("a number, 1 or more", { type: "number", minimum: 1 }, (written) =>
    /^\d{1,9}(\.\d+)?$/.test(written) && Number(written) >= 1 ? Number(written) : undefined,
  );
  const long = record({
    count: field(count, "How many more attempts follow a failure."),
    delay: field(duration(), "The wait before the first of them."),
    backoff: field(factor, "What each wait is multiplied by for the next."),
  });
  return refine(either(count, long), (written, node, context) => {
    if (typeof written === "number") return { count: written, delayMs: 0, backoff: 1 };
    const { count, delay, backoff } = written;
    if (count) return { count: count.value, delayMs: delay?.value ?? 0, backoff: backoff?.value ?? 1 };
    const miswritten = node.kind === "map" && node.pairs.some(({ key }) => key === "count");
    return miswritten ? undefined : report(context, '"retries" has no "count"', node.at);
  });
}

/** A path, or `{ file: PATH }` with one boolean key. */
function fileWithSwitch(key: string, description: string): Shape<Located<Raw> & { isOn?: boolean }> {
  const long = record({
    file: field(templateText(), "The file, relative to the root."),
    [key]: field(boolean(), description),
  });
  return refine(either(located(templateText()), long), (written, node, context) => {
    if (node.kind === "scalar") return written as Located<Raw>;
    const { file, [key]: given } = written as { file?: Located<Raw> } & Record<string, Located<boolean>>;
    if (file) return { ...file, isOn: given?.value };
    return report(
      context,
      `this item of "${context.key}" has no "file"`,
      node.at,
      `Write { file: PATH, ${key}: true }.`,
    );
  });
}

export function configFile(): Shape<ConfigFile> {
  const written = fileWithSwitch("optional", "The file may be missing.");
  return refine(written, ({ value, at, isOn }) => ({ value, at, optional: isOn ?? false }));
}

export function dotenvFile(): Shape<DotenvFile> {
  const written = fileWithSwitch("expand", "Expand ${NAME} in its values.");
  return refine(written, ({ value, at, isOn }) => ({ value, at, expand: isOn }));
}

export function venv(): Shape<Raw> {
  return refine(templateText(), (path, node, context) => {
    if (path.kind !== "text") return path;
    if (path.text === "false") return RAW_NULL;
    const isPath = path.text !== "true" && path.text !== "";
    return isPath ? path : expected("a folder, or false", node, context, 'For example, write "venv: .venv".');
  });
}

export function matrix(): Shape<{ name: string; values: Raw[] }[]> {
  const axis = refine(oneOrMore(templateValue()), (values, node, context) => {
    if (values.length === 0 || isNull(node)) return expected("a list of one value or more", node, context);
    const distinct = new Set(values.map((value) => (value.kind === "text" ? value.text : value)));
    return distinct.size === values.length ? values : expected("a list with no value twice", node, context);
  });
  return refine(byName(axis), (axes, node, context) => {
    if (axes.reduce((cells, { value }) => cells * value.length, 1) > LIMITS.matrixCells) {
      return report(
        context,
        `the matrix is over the limit of ${showCount(LIMITS.matrixCells)} cells`,
        node.at,
      );
    }
    return axes.length > 0 ? axes.map(({ name, value }) => ({ name, values: value })) : undefined;
  });
}

export function exclusive(): Shape<string[][]> {
  const names = list(name());
  return list({
    schema: { ...names.schema, minItems: 2 },
    read(node, context) {
      if (node.kind === "list" && node.items.length > 1) return names.read(node, context);
      return expected("a list of lists of two names or more", node, context, "Write [[include, exclude]].");
    },
  });
}

export function variables(): Shape<NonNullable<Entry["env"]>> {
  const text = templateText();
  const textOrNull: Shape<Raw> = {
    schema: { type: [...SCALAR_TYPES, "null"] },
    read: (node, context) => (isNull(node) ? RAW_NULL : text.read(node, context)),
  };
  return refine(mapOf(textOrNull), (pairs, _node, context) => {
    for (const { key, at } of pairs) {
      if (!/^[^\s=\p{C}]+$/u.test(key))
        report(context, `${JSON.stringify(key)} cannot be a variable's name`, at);
    }
    return pairs.map(({ key, value, at }) => ({ variable: key, value, at }));
  });
}

export function command(): Shape<string | Raw[]> {
  const words = refine(list(templateText()), (all, node, context) => {
    if (node.kind === "list" && node.items.length === 0)
      expected("a list of one or more arguments", node, context);
    return all;
  });
  return either(nonEmptyText(), words);
}

/** By extension, with the dot and in lower case. */
export function runners(): Shape<Map<string, string[]>> {
  const words = either(
    refine(nonEmptyText(), (line) => line.trim().split(/\s+/)),
    list(nonEmptyText()),
  );
  return refine(mapOf(words), (pairs, _node, context) => {
    for (const { key, at, value } of pairs) {
      if (!/^\.[^\s/\\*]+$/.test(key)) {
        report(context, `"${key}" is not an extension`, at, `Write ".${key.replace(/^\*?\.?/, "")}".`);
      }
      if (value.length === 0) report(context, `the runner for "${key}" names no program`, at);
    }
    return new Map(pairs.map(({ key, value }) => [key.toLowerCase(), value]));
  });
}
