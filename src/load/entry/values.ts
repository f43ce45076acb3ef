import { nameFault, nameKey } from "../../model/names.ts";
import type { Place } from "../../model/problem.ts";
import { parseTemplate, rawTemplate } from "../../model/references.ts";
import { type Address, parseAddress, type Setting } from "../../model/setting.ts";
import { RAW_NULL, type Raw, rawLiteral, rawText } from "../../model/value.ts";
import { isNull, type Node, type ScalarNode } from "../files/document.ts";
import { isTooMany, refuseTooMany } from "../files/room.ts";
import { expected, pairsOf, type Reading, refine, report, SCALAR_TYPES, type Shape, text } from "./shape.ts";

type ReadScalar = (node: ScalarNode, reading: Reading) => Raw;

function asWritten({ text, plain }: ScalarNode): Raw {
  return plain ? rawLiteral(text) : rawText(text);
}

function withReferences(node: ScalarNode, reading: Reading): Raw {
  if (!node.text.includes("${")) return asWritten(node);
  const template = parseTemplate(node.text);
  if (!("fault" in template)) return rawTemplate(template);
  report(reading, template.fault, node.at);
  return rawText(node.text);
}

function rawOf(node: Node, reading: Reading, readScalar: ReadScalar): Raw {
  if (node.kind === "scalar") return isNull(node) ? RAW_NULL : readScalar(node, reading);
  const inner = (member: Node) => rawOf(member, reading, readScalar);
  if (node.kind === "list") return { kind: "list", items: node.items.map(inner) };
  return { kind: "object", entries: node.pairs.map(({ key, value }) => [key, inner(value)]) };
}

/** Any data, which stays exactly as it is. */
export function literalValue(): Shape<Raw> {
  return { schema: {}, read: (node, reading) => rawOf(node, reading, asWritten) };
}

/** Any data, whose text may hold references. */
export function templateValue(): Shape<Raw> {
  return { schema: {}, read: (node, reading) => rawOf(node, reading, withReferences) };
}

/** Text that may hold references. */
export function templateText(): Shape<Raw> {
  return {
    schema: { type: SCALAR_TYPES },
    read(node, reading) {
      if (node.kind !== "scalar") return expected("text", node, reading, "Put it in quotes.");
      return withReferences({ ...node, plain: false }, reading);
    },
  };
}

/** A name alone, with no step before it and no keys after it. */
export function name(): Shape<string> {
  return refine(text(), (written, node, reading) => checkName(written, node.at, reading));
}

export function checkName(written: string, at: Place, reading: Reading): string | undefined {
  const mark = /[.:=]/.exec(written)?.[0];
  const fault = nameFault(written) ?? (mark && `it has a "${mark}" in it`);
  return fault ? report(reading, `${JSON.stringify(written)} is not a name: ${fault}`, at) : written;
}

interface Keyed<T> {
  key: string;
  at: Place;
  value: T;
  merged?: boolean;
}

/** Reads the keys of a mapping as addresses, each of which may be written once, in whatever spelling. */
export function addressed<T>(
  pairs: readonly Keyed<T>[],
  reading: Reading,
): (Keyed<T> & { address: Address })[] {
  if (pairs[0] && isTooMany(pairs.length, "names")) refuseTooMany("names", { file: pairs[0].at.file });
  const found = new Map<string, Keyed<T> & { address: Address }>();
  for (const pair of pairs) {
    const address = parseAddress(pair.key);
    if ("fault" in address) {
      report(reading, address.fault, pair.at);
      continue;
    }
    const identity = [address.scope, nameKey(address.name), address.path.join(".").toLowerCase()].join("\0");
    const earlier = found.get(identity);
    if (!earlier || (earlier.merged && !pair.merged)) found.set(identity, { ...pair, address });
    else if (!pair.merged) {
      const hint = `It is "${earlier.key}" on line ${earlier.at.line}. Keep one of them.`;
      report(reading, `the name "${pair.key}" is written twice`, pair.at, hint);
    }
  }
  return [...found.values()];
}

/** A mapping of names to values. */
export function settings(member: Shape<Raw>): Shape<Setting[]> {
  return {
    schema: { type: ["object", "null"] },
    read(node, reading) {
      const pairs = pairsOf(node, reading, "Write one name: value a line.");
      return addressed(pairs ?? [], reading).map(({ address, at, value }) => ({
        ...address,
        value: member.read(value, reading) ?? RAW_NULL,
        at,
      }));
    },
  };
}

/** A mapping whose keys are plain names. */
export function byName<T>(member: Shape<T>): Shape<{ name: string; at: Place; value: T }[]> {
  return {
    schema: { type: ["object", "null"], additionalProperties: member.schema },
    read(node, reading) {
      const pairs = pairsOf(node, reading)?.filter(({ key, at }) => checkName(key, at, reading));
      return addressed(pairs ?? [], reading).flatMap(({ key, at, value: written }) => {
        const value = member.read(written, { ...reading, key });
        return value === undefined ? [] : [{ name: key, at, value }];
      });
    },
  };
}
