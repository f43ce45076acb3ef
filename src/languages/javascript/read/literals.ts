import type { Node } from "@babel/types";
import type { Param } from "../../../model/declaration.ts";
import { RAW_NULL, type Raw, rawLiteral, rawText } from "../../../model/value.ts";
import type { Scope } from "./scope.ts";
import { isMember, keyOf, type NodeOf, textOf, uncast } from "./syntax.ts";

export type Default = Pick<Param, "default" | "defaultCode">;

/** A default as a value if it is a constant, and otherwise as code. */
export function defaultOf(node: Node, scope: Scope): Default {
  const bare = uncast(node);
  if (bare.type === "Identifier" && bare.name === "undefined") return {};
  const value = literalOf(node, scope);
  return value ? { default: value } : { defaultCode: scope.syntax.codeOf(node) };
}

/** Only a scalar is followed through a name: a list or an object may be changed before it is used. */
export function literalOf(written: Node, scope: Scope): Raw | undefined {
  const node = uncast(written);
  if (node.type === "ArrayExpression") {
    const items = node.elements.map((element) => (element ? literalOf(element, scope) : undefined));
    return items.every((item) => item !== undefined) ? { kind: "list", items } : undefined;
  }
  if (node.type === "ObjectExpression") return objectOf(node, scope);
  if (!isMember(node)) return readScalar(scope.resolve(node));
  const owner = scope.resolve(node.object);
  return owner.type === "TSEnumDeclaration" ? enumValues(owner)?.get(keyOf(node) ?? "") : undefined;
}

function objectOf(node: NodeOf<"ObjectExpression">, scope: Scope): Raw | undefined {
  const entries = new Map<string, Raw>();
  for (const property of node.properties) {
    if (property.type !== "ObjectProperty") return undefined;
    const key = keyOf(property);
    const value = literalOf(property.value, scope);
    if (key === undefined || !value) return undefined;
    entries.set(key, value);
  }
  return { kind: "object", entries: [...entries] };
}

export function readScalar(node: Node): Raw | undefined {
  const text = textOf(node);
  if (text !== undefined) return rawText(text);
  switch (node.type) {
    case "NullLiteral":
      return RAW_NULL;
    case "BooleanLiteral":
      return rawLiteral(String(node.value));
    case "NumericLiteral":
      // `1.0` prints as 1, but is no integer.
      if (String(node.extra?.raw).includes("."))
        return { kind: "text", text: String(node.value), typed: "number" };
      return rawLiteral(String(node.value));
    case "BigIntLiteral":
      return { kind: "text", text: String(BigInt(node.value)), typed: "integer" };
    case "UnaryExpression":
      if (node.operator !== "-" || node.argument.type !== "NumericLiteral") return undefined;
      return rawLiteral(String(-node.argument.value));
    default:
      return undefined;
  }
}

/** Each member's value by its name, unless one is computed. */
export function enumValues(node: NodeOf<"TSEnumDeclaration">): Map<string, Raw> | undefined {
  const values = new Map<string, Raw>();
  let next = 0;
  for (const { id, initializer } of node.members) {
    const value = initializer ? readScalar(initializer) : rawLiteral(String(next));
    if (value?.kind !== "text") return undefined;
    values.set(keyOf({ key: id }) ?? "", value);
    next = Number(value.text) + 1;
  }
  return values;
}
