import { error, type Located, type Place, type Problem } from "../../model/problem.ts";
import { parseBoolean } from "../../model/value.ts";
import { didYouMean, showCodePoint } from "../../util/text.ts";
import { isNull, type Node, type Pair } from "../formats/document.ts";

/** What Task, mise and CI files call splat's keys. By spelling alone, `deps` would suggest `steps`. */
const SYNONYMS = new Map([
  ["deps", "needs"],
  ["depends", "needs"],
  ["cmd", "run"],
  ["cmds", "run"],
  ["desc", "description"],
  ["tasks", "steps"],
  ["vars", "values"],
  ["generates", "artifacts"],
  ["if", "when"],
]);

export type JsonSchema = Record<string, unknown>;

export interface ShapeContext {
  /** The key whose value is being read, for messages. */
  key: string;
  problems: Problem[];
}

/** A validator for part of a file. The same definition gives the loader's checks and the JSON Schema. */
export interface Shape<T> {
  schema: JsonSchema;
  /** Returns undefined after adding a problem. */
  read(node: Node, context: ShapeContext): T | undefined;
}

export interface Field<T> {
  shape: Shape<T>;
  description: string;
}

export type Fields = Record<string, Field<unknown>>;

/** The keys that a mapping has, each with its position. */
export type Written<F extends Fields> = {
  [K in keyof F]?: Located<F[K] extends Field<infer T> ? T : never>;
};

export const SCALAR_TYPES = ["string", "number", "boolean"];

export function field<T>(shape: Shape<T>, description: string): Field<T> {
  return { shape, description };
}

export function report(context: ShapeContext, message: string, at: Place, hint?: string): undefined {
  context.problems.push(error(message, { at, hint }));
  return undefined;
}

export function expected(what: string, node: Node, context: ShapeContext, hint?: string): undefined {
  return report(context, `"${context.key}" must be ${what}`, node.at, hint);
}

/** A scalar that `parse` accepts. */
export function scalar<T>(
  what: string,
  schema: JsonSchema,
  parse: (text: string) => T | undefined,
): Shape<T> {
  return {
    schema,
    read(node, context) {
      const value = node.kind === "scalar" ? parse(node.text) : undefined;
      return value ?? expected(what, node, context);
    },
  };
}

export function text(): Shape<string> {
  return scalar("text", { type: SCALAR_TYPES }, (written) => written);
}

export function nonEmptyText(): Shape<string> {
  const schema = { type: SCALAR_TYPES, minLength: 1 };
  return scalar("text that is not empty", schema, (written) => (written.trim() ? written : undefined));
}

export function boolean(): Shape<boolean> {
  return scalar("true or false", { enum: [true, false, "yes", "no", "on", "off"] }, parseBoolean);
}

export function oneOf<const T extends string>(words: readonly T[]): Shape<T> {
  return {
    schema: { enum: words },
    read(node, context) {
      const written = node.kind === "scalar" ? node.text : "";
      const word = words.find((each) => each === written);
      return word ?? expected(`one of ${words.join(", ")}`, node, context, didYouMean(written, words));
    },
  };
}

/** Converts or further checks what another shape read. */
export function refine<A, B>(
  shape: Shape<A>,
  convert: (value: A, node: Node, context: ShapeContext) => B | undefined,
): Shape<B> {
  return {
    schema: shape.schema,
    read(node, context) {
      const value = shape.read(node, context);
      return value === undefined ? undefined : convert(value, node, context);
    },
  };
}

export function located<T>(shape: Shape<T>): Shape<Located<T>> {
  return refine(shape, (value, { at }) => ({ value, at }));
}

export function list<T>(item: Shape<T>): Shape<T[]> {
  return {
    schema: { type: "array", items: item.schema },
    read(node, context) {
      if (node.kind !== "list") return expected("a list", node, context);
      return node.items.map((each) => item.read(each, context)).filter((value) => value !== undefined);
    },
  };
}

/** One shape for a scalar, and another for a list or a mapping. */
export function either<A, B>(short: Shape<A>, long: Shape<B>): Shape<A | B> {
  return {
    schema: { anyOf: [short.schema, long.schema] },
    read: (node, context) => (node.kind === "scalar" ? short : long).read(node, context),
  };
}

/** A list, or one item alone: a scalar, or a node of the kind that `alsoAlone` names. */
export function oneOrMore<T>(item: Shape<T>, alsoAlone?: "map"): Shape<T[]> {
  const one = refine(item, (value) => [value]);
  const { schema, read } = either(one, list(item));
  return { schema, read: (node, context) => (node.kind === alsoAlone ? one.read : read)(node, context) };
}

export function pairsOf(node: Node, context: ShapeContext, hint?: string): Pair[] | undefined {
  if (node.kind === "map") return node.pairs;
  return isNull(node) ? [] : expected("a mapping", node, context, hint);
}

/** A mapping whose keys the user chooses. */
export function mapOf<T>(member: Shape<T>): Shape<(Located<T> & { key: string })[]> {
  return {
    schema: { type: ["object", "null"], additionalProperties: member.schema },
    read: (node, context) =>
      pairsOf(node, context)?.flatMap(({ key, at, value: written }) => {
        const value = member.read(written, { ...context, key });
        return value === undefined ? [] : [{ key, at, value }];
      }),
  };
}

interface RecordOptions {
  /** The hint for a value that is not a mapping. */
  hint?: string;
  /** For a key that is valid elsewhere but not here, says where it belongs. */
  misplaced?: (key: string) => string | undefined;
  /** Keys for which null is a value. For the others it is the same as leaving them out. */
  nullable?: string[];
}

/** A mapping of known keys. */
export function record<F extends Fields>(fields: F, options: RecordOptions = {}): Shape<Written<F>> {
  const known = new Map(Object.entries(fields));
  return {
    get schema() {
      const properties = [...known].map(([key, { shape, description }]) => [
        key,
        { description, anyOf: [shape.schema, { type: "null" }] },
      ]);
      return {
        type: ["object", "null"],
        properties: Object.fromEntries(properties),
        additionalProperties: false,
      };
    },
    read(node, context) {
      const pairs = pairsOf(node, context, options.hint);
      const written: Record<string, Located<unknown>> = {};
      for (const { key, at, value: member } of pairs ?? []) {
        const shape = known.get(key)?.shape;
        if (!shape) reportUnknown(key, at, context);
        if (!shape || (isNull(member) && !options.nullable?.includes(key))) continue;
        const value = shape.read(member, { ...context, key });
        if (value !== undefined) written[key] = { value, at };
      }
      return pairs && (written as Written<F>);
    },
  };

  function reportUnknown(key: string, at: Place, context: ShapeContext): void {
    const misplaced = options.misplaced?.(key);
    const synonym = SYNONYMS.get(key) ?? key;
    const hint =
      misplaced ??
      didYouMean(known.has(synonym) ? synonym : key, known.keys()) ??
      `The keys are ${[...known.keys()].join(", ")}.`;
    const shown = JSON.stringify(key).replace(
      /[^\S ]|\p{C}/gu,
      (character) => `<${showCodePoint(character)}>`,
    );
    report(context, misplaced ? `${shown} is not allowed here` : `unknown key ${shown}`, at, hint);
  }
}
