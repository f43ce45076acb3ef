import type { Node } from "@babel/types";
import type { Param } from "../../../model/declaration.ts";
import { showName } from "../../../model/names.ts";
import { type Problem, warning } from "../../../model/problem.ts";
import { inferParameterUse } from "../../booleans.ts";
import { describeProperty } from "./comments.ts";
import type { Tag } from "./jsdoc.ts";
import { type Default, defaultOf, literalOf } from "./literals.ts";
import { isAnyObject, type Member, type Members, membersOfTags, Types, typeName } from "./members.ts";
import type { Scope } from "./scope.ts";
import { type Shape, shapeOf } from "./shapes.ts";
import { type FunctionNode, isCast, isMember, keyOf, type NodeOf, type Syntax } from "./syntax.ts";
import { classifyUses } from "./uses.ts";

export const DECLARE_IT = {
  hint: "Declare the parameters in a splat: header or in pipeline.yaml.",
  wantsParams: true,
};

interface Signature {
  params: Param[];
  bigints: string[];
}

/** One key of a destructuring pattern. */
interface DestructuredKey {
  node: NodeOf<"ObjectProperty">;
  target: Node;
  fallback?: Node;
  description?: string;
}

/** A function's parameters, without TypeScript's `this`. */
export function parametersOf({ params }: FunctionNode): Node[] {
  return params.filter((param) => param.type !== "Identifier" || param.name !== "this");
}

export function withoutDefault(node: Node): Node {
  return node.type === "AssignmentPattern" ? node.left : node;
}

/** Reads the names, types and defaults of a function's first parameter. */
export function readSignature(fn: FunctionNode, tags: Tag[], scope: Scope, problems: Problem[]): Signature {
  const { syntax } = scope;
  const [first] = parametersOf(fn);
  if (!first) return { params: [], bigints: [] };
  const types = new Types(scope);
  const patterns = patternsOf(withoutDefault(first), fn, scope);
  const taken = destructuredKeys(patterns, syntax);
  const typed = typedMembers(fn, first, tags, types);

  const members = new Map<string, Member>(typed.members.map((member) => [member.name, member]));
  for (const [name, { node }] of taken) {
    if (!members.has(name)) members.set(name, { name, at: syntax.placeOf(node), types: [], optional: true });
  }
  const isUntyped = [...members.values()].some((member) => member.types.length === 0);
  if (typed.open && takesMore(withoutDefault(first), patterns, scope)) {
    const message = "cannot tell every name that the function takes";
    const hint = "Destructure the parameter, give it a type in this file, or declare the names in a header.";
    problems.push(warning(message, { at: syntax.placeOf(first), hint, wantsParams: true }));
  } else if (typed.open && isUntyped && annotationOf(withoutDefault(first))?.type === "TSTypeReference") {
    const hint = "Define the type in this file, or give the types in a header.";
    problems.push(
      warning("cannot read the type of the parameter", {
        at: syntax.placeOf(first),
        hint,
        wantsParams: true,
      }),
    );
  }

  const signature: Signature = { params: [], bigints: [] };
  for (const member of members.values()) {
    const shape = shapeOf(member.types, types);
    const own = taken.get(member.name);
    const param = createParam(member, shape, own, fallbackOf(member, own, first, scope));
    if (member.types.length > 0 && !shape.type) {
      const message = `cannot read the type of "${showName(member.name)}"`;
      problems.push(
        warning(message, {
          at: member.at,
          hint: "Give the parameter a type in a splat: header or in pipeline.yaml.",
          wantsParams: true,
        }),
      );
    }
    if ((param.type ?? "any") === "any" && own?.target.type === "Identifier") {
      param.booleanUse = inferParameterUse(classifyUses(own.target, scope), param.default);
    }
    signature.params.push(param);
    if (shape.bigint || own?.fallback?.type === "BigIntLiteral") signature.bigints.push(member.name);
  }
  return signature;
}

/** Whether a function's first parameter is an object of named values, rather than a text, a list or the like. */
export function takesNamedValues(fn: FunctionNode, tags: Tag[], scope: Scope): boolean {
  const [first] = parametersOf(fn);
  if (!first) return false;
  const parameter = withoutDefault(first);
  if (parameter.type === "ObjectPattern") return true;
  if (first.type === "AssignmentPattern" && scope.resolve(first.right).type === "ObjectExpression")
    return true;
  if (readSignature(fn, tags, scope, []).params.length > 0) return true;
  if (parameter.type !== "Identifier") return false;
  return scope.usesOf(parameter).some((use) => {
    const { self, parent } = scope.syntax.usage(use);
    const key = isMember(parent) && parent.object === self ? keyOf(parent) : undefined;
    if (!parent || key === undefined || key === "length" || /^\d+$/.test(key)) return false;
    // `options.stage` reads a value, and `folder.trim()` does not.
    const outer = scope.syntax.usage(parent).parent;
    return !(outer && "callee" in outer && outer.callee === parent);
  });
}

function createParam(
  member: Member,
  shape: Shape,
  own: DestructuredKey | undefined,
  fallback: Fallback,
): Param {
  const hasDefault = own?.fallback !== undefined || fallback.default !== undefined;
  const isRequired = member.types.length > 0 && !member.optional && !shape.mayBeUndefined && !hasDefault;
  return {
    name: member.name,
    at: member.at,
    type: shape.type ?? typeOfPattern(own?.target),
    items: shape.items,
    choices: shape.choices,
    ...fallback,
    required: isRequired || undefined,
    description: member.description ?? own?.description,
    channel: { via: "named" },
  };
}

function typeOfPattern(target: Node | undefined): Param["type"] {
  if (target?.type === "ObjectPattern") return "object";
  return target?.type === "ArrayPattern" ? "list" : undefined;
}

type Fallback = Default & Pick<Param, "sendDefault">;

/** The function always gets an object, so it applies neither `(values = { a: 1 })` nor JSDoc's default. */
function fallbackOf(member: Member, own: DestructuredKey | undefined, first: Node, scope: Scope): Fallback {
  if (own?.fallback) return defaultOf(own.fallback, scope);
  const whole = first.type === "AssignmentPattern" ? literalOf(first.right, scope) : undefined;
  const entry = whole?.kind === "object" ? whole.entries.find(([key]) => key === member.name) : undefined;
  const value = entry?.[1] ?? member.documented;
  return value ? { default: value, sendDefault: true } : {};
}

/** The parameter where it is a pattern, or else each `const { … } = values` of the function's own body. */
function patternsOf(parameter: Node, fn: FunctionNode, scope: Scope): NodeOf<"ObjectPattern">[] {
  if (parameter.type === "ObjectPattern") return [parameter];
  if (parameter.type !== "Identifier") return [];
  return scope.usesOf(parameter).flatMap((use) => {
    const { parent } = scope.syntax.usage(use);
    if (parent?.type !== "VariableDeclarator" || parent.id.type !== "ObjectPattern") return [];
    return scope.syntax.enclosingFunction(parent) === fn ? [parent.id] : [];
  });
}

function destructuredKeys(patterns: NodeOf<"ObjectPattern">[], syntax: Syntax): Map<string, DestructuredKey> {
  const taken = new Map<string, DestructuredKey>();
  for (const node of patterns.flatMap(({ properties }) => properties)) {
    if (node.type === "RestElement") continue;
    const name = keyOf(node);
    const fallback = node.value.type === "AssignmentPattern" ? node.value.right : undefined;
    const description = describeProperty(node, syntax);
    if (name !== undefined)
      taken.set(name, { node, target: withoutDefault(node.value), fallback, description });
  }
  return taken;
}

/** Whether the function can reach a name that no pattern spells out. */
function takesMore(parameter: Node, patterns: NodeOf<"ObjectPattern">[], scope: Scope): boolean {
  if (parameter.type === "Identifier" && scope.usesOf(parameter).length > patterns.length) return true;
  if (parameter.type !== "Identifier" && patterns.length === 0) return true;
  const properties = patterns.flatMap((pattern) => pattern.properties);
  return properties.some((node) => node.type === "RestElement" || keyOf(node) === undefined);
}

function typedMembers(fn: FunctionNode, first: Node, tags: Tag[], types: Types): Members {
  const { syntax } = types.scope;
  const at = syntax.placeOf(first);
  const { whole, parts } = documentedBy(tags, withoutDefault(first), syntax);
  const documented = membersOfTags(parts);
  const functionType = contextualType(fn, syntax) ?? tags.find(({ tag }) => tag === "type")?.type;
  const type = annotationOf(withoutDefault(first)) ?? firstParameterType(functionType, types) ?? whole?.type;
  if (!type || isAnyObject(type)) return documented;

  const { members, open } = types.membersOf(constraintOf(type, fn), at);
  const described = new Map(documented.members.map((member) => [member.name, member]));
  for (const member of members) {
    described.set(member.name, {
      ...member,
      description: member.description ?? described.get(member.name)?.description,
    });
  }
  const order = new Set([...members.map(({ name }) => name), ...described.keys()]);
  return { members: [...order].flatMap((name) => described.get(name) ?? []), open };
}

/** The `@param` of the first parameter, and those of its keys, which here lose their `values.` */
function documentedBy(tags: Tag[], parameter: Node, syntax: Syntax): { whole?: Tag; parts: Tag[] } {
  const params = tags.filter(({ tag }) => tag === "param");
  const keys = destructuredKeys(parameter.type === "ObjectPattern" ? [parameter] : [], syntax);
  const owner = parameter.type === "Identifier" ? parameter.name : (params[0]?.name.split(".")[0] ?? "");
  const parts = params
    .filter(({ name }) => name.startsWith(`${owner}.`))
    .map((tag) => ({ ...tag, name: tag.name.slice(owner.length + 1) }));
  // Many document a destructured parameter's keys as if each were a parameter.
  if (keys.has(owner)) return { parts: params.filter(({ name }) => keys.has(name)) };
  return { whole: params.find(({ name }) => name === owner), parts };
}

function annotationOf(node: Node | undefined): Node | undefined {
  const annotation = node && "typeAnnotation" in node ? node.typeAnnotation : undefined;
  return annotation?.type === "TSTypeAnnotation" ? annotation.typeAnnotation : undefined;
}

/** `<T extends Options>(values: T)` */
function constraintOf(type: Node, { typeParameters }: FunctionNode): Node {
  if (type.type !== "TSTypeReference" || typeParameters?.type !== "TSTypeParameterDeclaration") return type;
  return typeParameters.params.find(({ name }) => name === typeName(type))?.constraint ?? type;
}

/** `const run: Task = (…) => …` and `((…) => …) satisfies Task` */
function contextualType(fn: Node, syntax: Syntax): Node | undefined {
  const parent = syntax.parentOf(fn);
  if (parent?.type === "VariableDeclarator") return annotationOf(parent.id);
  return parent && isCast(parent) && "typeAnnotation" in parent ? parent.typeAnnotation : undefined;
}

function firstParameterType(type: Node | undefined, types: Types): Node | undefined {
  if (type?.type === "TSFunctionType") return annotationOf(type.parameters[0]);
  const definition = type?.type === "TSTypeReference" ? types.definitionOf(typeName(type)) : undefined;
  return definition && "nodes" in definition ? firstParameterType(definition.nodes[0], types) : undefined;
}
