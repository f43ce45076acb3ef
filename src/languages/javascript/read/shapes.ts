import type { Node } from "@babel/types";
import type { Param, ParamType } from "../../../model/declaration.ts";
import { type Raw, rawText } from "../../../model/value.ts";
import { enumValues, literalOf, readScalar } from "./literals.ts";
import { isNothing, type Types, typeName } from "./members.ts";
import { keyOf, type NodeOf } from "./syntax.ts";

/** What a type says about one value. `type` is undefined if the text does not determine it. */
export interface Shape extends Pick<Param, "type" | "items" | "choices"> {
  bigint?: boolean;
  mayBeUndefined?: boolean;
}

const UNSETTLED: Shape = {};

const NAMED = new Map<string, Shape>([
  ["TSStringKeyword", { type: "string" }],
  ["TSTemplateLiteralType", { type: "string" }],
  ["TSNumberKeyword", { type: "number" }],
  ["TSBigIntKeyword", { type: "integer", bigint: true }],
  ["TSBooleanKeyword", { type: "boolean" }],
  ["TSAnyKeyword", { type: "any" }],
  ["TSUnknownKeyword", { type: "any" }],
  ["TSObjectKeyword", { type: "object" }],
  ["TSTypeLiteral", { type: "object" }],
  ["TSMappedType", { type: "object" }],
  ["TSInterfaceDeclaration", { type: "object" }],
  ["String", { type: "string" }],
  ["Number", { type: "number" }],
  ["Boolean", { type: "boolean" }],
  ["integer", { type: "integer" }],
  ...["Object", "Record", "Partial", "Required", "Pick", "Omit"].map((name): [string, Shape] => {
    return [name, { type: "object" }];
  }),
]);

/** The shape of a value that has one of these types. */
export function shapeOf(alternatives: Node[], types: Types): Shape {
  const shapes = alternatives.filter(isValueType).map((node) => shapeOfOne(node, types));
  const mayBeUndefined =
    alternatives.some(({ type }) => type === "TSUndefinedKeyword") ||
    shapes.some((shape) => shape.mayBeUndefined);
  return { ...either(shapes), mayBeUndefined };
}

function isValueType(node: Node): boolean {
  return !isNothing(node) && node.type !== "TSNeverKeyword";
}

function shapeOfOne(node: Node, types: Types): Shape {
  switch (node.type) {
    case "TSUnionType":
      return shapeOf(node.types, types);
    case "TSParenthesizedType":
    case "TSOptionalType":
      return shapeOf([node.typeAnnotation], types);
    case "TSNamedTupleMember":
      return shapeOf([node.elementType], types);
    case "TSLiteralType":
      return node.literal.type === "TemplateLiteral"
        ? { type: "string" }
        : choiceOf([readScalar(node.literal)]);
    case "TSEnumDeclaration":
      return choiceOf([...(enumValues(node)?.values() ?? [])]);
    case "TSArrayType":
      return listOf(shapeOf([node.elementType], types));
    case "TSTupleType":
      return listOf(shapeOf(node.elementTypes, types));
    case "TSRestType":
      return { type: shapeOf([node.typeAnnotation], types).items };
    case "TSIntersectionType":
      // `string & {}` and branded types are their first part.
      return shapeOf(node.types.slice(0, 1), types);
    case "TSTypeOperator":
      return node.operator === "keyof"
        ? keysOf(node.typeAnnotation, types)
        : shapeOf([node.typeAnnotation], types);
    case "TSIndexedAccessType":
      return elementsOf(node, types);
    case "TSTypeReference":
      return referenceOf(node, types);
    default:
      return NAMED.get(node.type) ?? UNSETTLED;
  }
}

function referenceOf(node: NodeOf<"TSTypeReference">, types: Types): Shape {
  const name = typeName(node);
  const definition = types.definitionOf(name);
  if (definition) return "nodes" in definition ? shapeOf(definition.nodes, types) : { type: "object" };
  const first = node.typeParameters?.params.slice(0, 1) ?? [];
  if (name === "Array" || name === "ReadonlyArray") return listOf(shapeOf(first, types));
  if (name === "Readonly" || name === "NonNullable") return shapeOf(first, types);
  return NAMED.get(name) ?? UNSETTLED;
}

function listOf({ type, choices, bigint }: Shape): Shape {
  return { type: "list", items: type, choices: type === "list" ? undefined : choices, bigint };
}

function choiceOf(values: (Raw | undefined)[]): Shape {
  return either(
    values.map((value): Shape => {
      if (value?.kind !== "text") return UNSETTLED;
      if (value.typed === "boolean") return { type: "boolean" };
      return { type: value.typed ? "number" : "string", choices: [value] };
    }),
  );
}

function either(shapes: Shape[]): Shape {
  const [first] = shapes;
  if (!first || shapes.some(({ type }) => !type)) return UNSETTLED;
  if (shapes.length === 1) return first;
  const listed = shapes.every(({ choices }) => choices) ? shapes.flatMap(({ choices }) => choices ?? []) : [];
  const distinct = new Map(listed.map((choice) => [JSON.stringify(choice), choice]));
  const choices = distinct.size > 0 ? [...distinct.values()] : undefined;
  if (shapes.some(({ type }) => type === "list")) {
    // `string | string[]` is a list, because one item converts to a list of one.
    const items = commonType(shapes.map((shape) => (shape.type === "list" ? shape.items : shape.type)));
    return items === "any" ? { type: "any" } : { type: "list", items, choices };
  }
  return { type: commonType(shapes.map(({ type }) => type)), choices };
}

function commonType([first, ...others]: (ParamType | undefined)[]): ParamType {
  return first && others.every((type) => type === first) ? first : "any";
}

/** The constant in `typeof NAME`. */
function constantOf(type: Node, { scope }: Types): Node | undefined {
  const query = type.type === "TSParenthesizedType" ? type.typeAnnotation : type;
  if (query.type !== "TSTypeQuery" || query.exprName.type !== "Identifier") return undefined;
  const binding = scope.lookup(query.exprName.name, scope.syntax.program);
  // With a type of its own, or without `as const`, the constant's type is wider than its value.
  if (!binding?.value || binding.id.typeAnnotation || binding.keys.length > 0) return undefined;
  const value = scope.resolve(binding.value);
  const isNarrow = value.type !== "ArrayExpression" || /\bconst\b/.test(scope.syntax.codeOf(binding.value));
  return isNarrow ? value : undefined;
}

/** `keyof typeof TARGETS` */
function keysOf(type: Node, types: Types): Shape {
  const constant = constantOf(type, types);
  if (constant?.type === "TSEnumDeclaration") {
    return choiceOf(constant.members.map(({ id }) => rawText(keyOf({ key: id }) ?? "")));
  }
  if (constant?.type !== "ObjectExpression") return UNSETTLED;
  const keys = constant.properties.map((node) => (node.type === "SpreadElement" ? undefined : keyOf(node)));
  return choiceOf(keys.map((key) => (key === undefined ? undefined : rawText(key))));
}

/** `(typeof TARGETS)[number]` */
function elementsOf({ objectType, indexType }: NodeOf<"TSIndexedAccessType">, types: Types): Shape {
  const constant = indexType.type === "TSNumberKeyword" ? constantOf(objectType, types) : undefined;
  const list = constant && literalOf(constant, types.scope);
  return list?.kind === "list" ? choiceOf(list.items) : UNSETTLED;
}
