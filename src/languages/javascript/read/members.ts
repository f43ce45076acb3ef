import type { Node } from "@babel/types";
import type { Place } from "../../../model/problem.ts";
import type { Raw } from "../../../model/value.ts";
import { describeProperty, isDocComment } from "./comments.ts";
import { type Tag, tagsOf } from "./jsdoc.ts";
import type { Scope } from "./scope.ts";
import { keyOf, type NodeOf, textOf } from "./syntax.ts";

/** One property of the type of a function's first parameter. */
export interface Member {
  name: string;
  at: Place;
  /** The alternatives of its type. Empty if there is no readable type. */
  types: Node[];
  optional: boolean;
  description?: string;
  /** What JSDoc gives as the default. */
  documented?: Raw;
}

export interface Members {
  members: Member[];
  /** The type may have more members than these. */
  open: boolean;
}

/** What a type's name stands for: a type, the parts of an interface or an enum, or JSDoc's properties. */
type Definition = { nodes: Node[] } | { properties: Tag[] };

const UNREAD: Members = { members: [], open: true };
/** Types that refer to each other can take forever to expand, so each file has a limit on look-ups. */
const MOST_LOOKUPS = 2000;

/** The types that one file defines. */
export class Types {
  readonly scope: Scope;
  readonly #definitions = new Map<string, Definition>();
  #lookups = 0;

  constructor(scope: Scope) {
    this.scope = scope;
    const { syntax } = scope;
    for (const comment of syntax.comments.filter(isDocComment)) this.#addTypedefs(tagsOf(comment, syntax));
    for (const node of syntax.all("TSInterfaceDeclaration", "TSTypeAliasDeclaration", "TSEnumDeclaration")) {
      const outer = syntax.parentOf(node);
      if (outer?.type !== "Program" && syntax.parentOf(outer ?? node)?.type !== "Program") continue;
      const known = this.#definitions.get(node.id.name);
      const part = node.type === "TSTypeAliasDeclaration" ? node.typeAnnotation : node;
      this.#definitions.set(node.id.name, {
        nodes: [...(known && "nodes" in known ? known.nodes : []), part],
      });
    }
  }

  #addTypedefs(tags: Tag[]): void {
    let properties: Tag[] = [];
    for (const tag of tags) {
      if (tag.tag === "property") properties.push(tag);
      if (tag.tag !== "typedef") continue;
      properties = [];
      this.#definitions.set(
        tag.name,
        tag.type && !isAnyObject(tag.type) ? { nodes: [tag.type] } : { properties },
      );
    }
  }

  definitionOf(name: string): Definition | undefined {
    return this.#lookups++ < MOST_LOOKUPS ? this.#definitions.get(name) : undefined;
  }

  membersOf(type: Node | undefined, at: Place): Members {
    switch (type?.type) {
      case "TSParenthesizedType":
        return this.membersOf(type.typeAnnotation, at);
      case "TSTypeLiteral":
        return this.#signatures(type.members, at);
      case "TSInterfaceDeclaration": {
        const bases = (type.extends ?? []).map((base) => this.membersOf(base, at));
        return allOf([...bases, this.#signatures(type.body.body, at)]);
      }
      case "TSIntersectionType":
        return allOf(type.types.map((part) => this.membersOf(part, at)));
      case "TSUnionType":
        return oneOf(type.types.filter((part) => !isNothing(part)).map((part) => this.membersOf(part, at)));
      case "TSTypeReference":
      case "TSExpressionWithTypeArguments":
        return this.#reference(type, at);
      default:
        return UNREAD;
    }
  }

  /** `at` is the position to use for a type that was parsed out of a comment. */
  #signatures(signatures: Node[], at: Place): Members {
    const { syntax } = this.scope;
    const members = signatures.flatMap((node): Member[] => {
      if (node.type !== "TSPropertySignature") return [];
      const name = keyOf(node);
      if (name === undefined) return [];
      const types = node.typeAnnotation ? [node.typeAnnotation.typeAnnotation] : [];
      const place = syntax.parentOf(node) ? syntax.placeOf(node) : at;
      return [
        {
          name,
          at: place,
          types,
          optional: node.optional === true,
          description: describeProperty(node, syntax),
        },
      ];
    });
    return { members, open: members.length < signatures.length };
  }

  #reference(type: NodeOf<"TSTypeReference" | "TSExpressionWithTypeArguments">, at: Place): Members {
    const name = typeName(type);
    const definition = this.definitionOf(name);
    if (definition && "properties" in definition) return membersOfTags(definition.properties);
    if (definition) return allOf(definition.nodes.map((node) => this.membersOf(node, at)));

    const [first, second] = type.typeParameters?.params ?? [];
    if (name === "Record") return this.#record(first, second, at);
    const { members, open } = this.membersOf(first, at);
    if (name === "Readonly") return { members, open };
    if (name === "Partial" || name === "Required") {
      return { members: members.map((member) => ({ ...member, optional: name === "Partial" })), open };
    }
    const keys = name === "Pick" || name === "Omit" ? this.#keysOf(second) : undefined;
    if (!keys) return UNREAD;
    return { members: members.filter((member) => keys.includes(member.name) === (name === "Pick")), open };
  }

  #record(keyType: Node | undefined, valueType: Node | undefined, at: Place): Members {
    if (keyType?.type === "TSNeverKeyword" || valueType?.type === "TSNeverKeyword") {
      return { members: [], open: false };
    }
    const keys = this.#keysOf(keyType);
    if (!keys || !valueType) return UNREAD;
    return { members: keys.map((name) => ({ name, at, types: [valueType], optional: false })), open: false };
  }

  #keysOf(type: Node | undefined): string[] | undefined {
    let parts: Node[] | undefined;
    if (type?.type === "TSLiteralType") return [textOf(type.literal) ?? ""];
    if (type?.type === "TSUnionType") parts = type.types;
    if (type?.type === "TSTypeReference") {
      const definition = this.definitionOf(typeName(type));
      if (definition && "nodes" in definition) parts = definition.nodes;
    }
    const keys = parts?.map((part) => this.#keysOf(part));
    return keys?.every((key) => key !== undefined) ? keys.flat() : undefined;
  }
}

/** `site.name` describes a key inside a value, and so is no member. */
export function membersOfTags(tags: Tag[]): Members {
  const own = tags.filter(({ name }) => name !== "" && !/[.[]/.test(name));
  const members = own.map(({ name, at, type, optional, description, default: documented }) => {
    return { name, at, types: type ? [type] : [], optional, description, documented };
  });
  return { members, open: tags.length === 0 };
}

export function typeName(type: NodeOf<"TSTypeReference" | "TSExpressionWithTypeArguments">): string {
  const name = type.type === "TSTypeReference" ? type.typeName : type.expression;
  return name.type === "Identifier" ? name.name : "";
}

export function isAnyObject(type: Node): boolean {
  if (type.type === "TSObjectKeyword") return true;
  return type.type === "TSTypeReference" && typeName(type) === "Object";
}

export function isNothing({ type }: Node): boolean {
  return type === "TSUndefinedKeyword" || type === "TSNullKeyword" || type === "TSVoidKeyword";
}

function allOf(parts: Members[]): Members {
  const byName = new Map(parts.flatMap(({ members }) => members).map((member) => [member.name, member]));
  return { members: [...byName.values()], open: parts.some(({ open }) => open) };
}

/** A member is required only where each alternative requires it. */
function oneOf(alternatives: Members[]): Members {
  const byName = new Map<string, Member[]>();
  for (const member of alternatives.flatMap(({ members }) => members)) {
    byName.set(member.name, [...(byName.get(member.name) ?? []), member]);
  }
  const members = [...byName.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const all = [first, ...others];
    const optional = all.length < alternatives.length || all.some((member) => member.optional);
    return [{ ...first, types: all.flatMap(({ types }) => types), optional }];
  });
  return { members, open: alternatives.some(({ open }) => open) };
}
