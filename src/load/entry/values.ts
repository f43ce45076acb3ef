import { nameFault, nameKey } from "../../model/names.ts";
import type { Place } from "../../model/problem.ts";
import { parseTemplate, rawTemplate } from "../../model/references.ts";
import { type Address, parseAddress, type Setting } from "../../model/setting.ts";
import { RAW_NULL, type Raw, rawLiteral, rawText } from "../../model/value.ts";
import { isNull, type Node, type ScalarNode } from "../formats/document.ts";
import { HeapBudget } from "../formats/heap-budget.ts";
import {
  expected,
  pairsOf,
  refine,
  report,
  SCALAR_TYPES,
  type Shape,
  type ShapeContext,
  text,
} from "./shape.ts";

type ReadScalar = (node: ScalarNode, context: ShapeContext) => Raw;

function asWritten({ text, plain }: ScalarNode): Raw {
  return plain ? rawLiteral(text) : rawText(text);
}

function withReferences(node: ScalarNode, context: ShapeContext): Raw {
  return node.text.includes("${") ? templateOf(node, context) : asWritten(node);
}

function templateOf(node: ScalarNode, context: ShapeContext): Raw {
  const template = parseTemplate(node.text);
  if (!("fault" in template)) return rawTemplate(template);
  report(context, template.fault, node.at);
  return rawText(node.text);
}

function toRaw(node: Node, context: ShapeContext, readScalar: ReadScalar): Raw {
  if (node.kind === "scalar") return isNull(node) ? RAW_NULL : readScalar(node, context);
  const inner = (member: Node) => toRaw(member, context, readScalar);
  if (node.kind === "map") {
    return { kind: "object", entries: node.pairs.map(({ key, value }) => [key, inner(value)]) };
  }
  // A node at an earlier offset than the last one is a shared repeat, which may occur a million times.
  const repeated = new Map<Node, Raw>();
  let furthest = -1;
  const items = node.items.map((item) => {
    const isNew = item.offset > furthest;
    furthest = Math.max(furthest, item.offset);
    if (isNew) return inner(item);
    const raw = repeated.get(item) ?? inner(item);
    repeated.set(item, raw);
    return raw;
  });
  return { kind: "list", items };
}

/** Any data, which stays exactly as it is. */
export function literalValue(): Shape<Raw> {
  return { schema: {}, read: (node, context) => toRaw(node, context, asWritten) };
}

/** Any data, whose text may hold references. */
export function templateValue(): Shape<Raw> {
  return { schema: {}, read: (node, context) => toRaw(node, context, withReferences) };
}

/** Text that may hold references. */
export function templateText(): Shape<Raw> {
  return {
    schema: { type: SCALAR_TYPES },
    read(node, context) {
      if (node.kind !== "scalar") return expected("text", node, context, "Put the text in quotes.");
      return templateOf(node, context);
    },
  };
}

/** A name alone, with no step before it and no keys after it. */
export function name(): Shape<string> {
  return refine(text(), (written, node, context) => checkName(written, node.at, context));
}

export function checkName(written: string, at: Place, context: ShapeContext): string | undefined {
  const mark = /[.:=]/.exec(written)?.[0];
  const fault = nameFault(written) ?? (mark && `it has a "${mark}" in it`);
  return fault ? report(context, `${JSON.stringify(written)} is not a name: ${fault}`, at) : written;
}

interface Keyed<T> {
  key: string;
  at: Place;
  value: T;
  merged?: boolean;
}

/** Reads the keys of a mapping as addresses, each of which may be written once, in whatever spelling. */
export function toSettings<T>(
  pairs: readonly Keyed<T>[],
  context: ShapeContext,
  read: (value: T) => Raw,
): Setting[] {
  return distinct(pairs, context).map((pair) => {
    const { scope, name, path } = parseAddress(pair.key) as Address;
    const value = read(pair.value);
    return scope === undefined
      ? { name, path, value, at: pair.at }
      : { scope, name, path, value, at: pair.at };
  });
}

function distinct<T>(pairs: readonly Keyed<T>[], context: ShapeContext): Keyed<T>[] {
  const [first] = pairs;
  if (first) new HeapBudget().checkTransient("name", pairs.length, () => ({ file: first.at.file }));
  const found = new Map<string, Keyed<T>>();
  for (const pair of pairs) {
    const address = parseAddress(pair.key);
    if ("fault" in address) {
      report(context, address.fault, pair.at);
      continue;
    }
    const { scope, name, path } = address;
    const key = nameKey(name);
    const identity = name === pair.key ? key : [scope, key, path.join(".").toLowerCase()].join("\0");
    const earlier = found.get(identity);
    if (!earlier || (earlier.merged && !pair.merged)) found.set(identity, pair);
    else if (!pair.merged) {
      const hint = `The same name is "${earlier.key}" on line ${earlier.at.line}. Remove one of the two.`;
      report(context, `the name "${pair.key}" is written twice`, pair.at, hint);
    }
  }
  return [...found.values()];
}

/** A mapping of names to values. */
export function settings(member: Shape<Raw>): Shape<Setting[]> {
  return {
    schema: { type: ["object", "null"] },
    read(node, context) {
      const pairs = pairsOf(node, context, 'Write one "name: value" on each line.');
      return toSettings(pairs ?? [], context, (value) => member.read(value, context) ?? RAW_NULL);
    },
  };
}

/** A mapping whose keys are plain names. */
export function byName<T>(member: Shape<T>): Shape<{ name: string; at: Place; value: T }[]> {
  return {
    schema: { type: ["object", "null"], additionalProperties: member.schema },
    read(node, context) {
      const pairs = pairsOf(node, context)?.filter(({ key, at }) => checkName(key, at, context));
      return distinct(pairs ?? [], context).flatMap(({ key, at, value: written }) => {
        const value = member.read(written, { ...context, key });
        return value === undefined ? [] : [{ name: key, at, value }];
      });
    },
  };
}
