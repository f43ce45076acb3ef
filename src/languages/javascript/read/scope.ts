import type { Identifier, Node } from "@babel/types";
import { isFunction, isMember, keyOf, type Syntax, textOf, uncast } from "./syntax.ts";

/** What a name stands for: `value`, then each key of `keys` in turn. */
export interface Binding {
  id: Identifier;
  /** A variable's initial value, a function, a class, an enum or an import's declaration. */
  value?: Node;
  keys: (string | undefined)[];
  /** Worked out when it is first needed. */
  isReassigned?: boolean;
}

/** A longer chain of aliases is taken to be a cycle. */
const MOST_HOPS = 32;

/** Resolves the names of one file to their declarations. */
export class Scope {
  readonly syntax: Syntax;
  readonly #declared = new Map<Node, Map<string, Binding>>();
  #uses?: Map<Binding | string, Identifier[]>;

  constructor(syntax: Syntax) {
    this.syntax = syntax;
  }

  lookup(name: string, from: Node): Binding | undefined {
    for (let node: Node | undefined = from; node; node = this.syntax.parentOf(node)) {
      const declared = this.#declared.get(node) ?? bindingsIn(node);
      this.#declared.set(node, declared);
      if (declared.has(name)) return declared.get(name);
    }
    return undefined;
  }

  /** Where a declared name, or a global one, is used. */
  usesOf(target: Identifier | string): Identifier[] {
    this.#uses ??= this.#indexUses();
    const key = typeof target === "string" ? target : this.lookup(target.name, target);
    return (key && this.#uses.get(key)) || [];
  }

  #indexUses(): Map<Binding | string, Identifier[]> {
    const uses = new Map<Binding | string, Identifier[]>();
    for (const id of this.syntax.all("Identifier")) {
      if (isLabel(id, this.syntax.parentOf(id))) continue;
      const binding = this.lookup(id.name, id);
      if (binding?.id === id) continue;
      const known = uses.get(binding ?? id.name);
      if (known) known.push(id);
      else uses.set(binding ?? id.name, [id]);
    }
    return uses;
  }

  /** Follows casts, and names that are given a value once, to that value. */
  resolve(node: Node): Node {
    let current = uncast(node);
    for (let hop = 0; hop < MOST_HOPS && current.type === "Identifier"; hop++) {
      const binding = this.lookup(current.name, current);
      const { value } = binding ?? {};
      if (!binding || !value || binding.keys.length > 0 || value.type === "ImportDeclaration") break;
      binding.isReassigned ??= this.usesOf(binding.id).some((use) => this.isAssigned(use));
      if (binding.isReassigned) break;
      current = uncast(value);
    }
    return current;
  }

  isAssigned(node: Node): boolean {
    const { self, parent } = this.syntax.usage(node);
    if (parent?.type === "AssignmentExpression") return parent.left === self;
    if (parent?.type === "UnaryExpression") return parent.operator === "delete";
    return parent?.type === "UpdateExpression";
  }

  /** The global or the module's export that an expression means, through any alias: `process.env`. */
  originOf(expression: Node, hops = 0): string | undefined {
    if (hops > MOST_HOPS) return undefined;
    const node = uncast(expression);
    if (node.type === "AwaitExpression") return this.originOf(node.argument, hops + 1);
    if (node.type === "ImportDeclaration") return moduleName(node.source.value);
    if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
    if (isMember(node)) return extend(this.originOf(node.object, hops + 1), keyOf(node));
    if (node.type !== "Identifier") return moduleName(textOf(requestOf(node)));
    const binding = this.lookup(node.name, node);
    // A module may make its own `require`, with `createRequire`.
    if (!binding || node.name === "require") return node.name;
    return binding.value && binding.keys.reduce(extend, this.originOf(binding.value, hops + 1));
  }

  /** Each expression that means one thing, such as `process.env`. */
  find(origin: string): Node[] {
    const members = this.syntax.all("MemberExpression", "OptionalMemberExpression");
    const names = this.syntax.all("Identifier").filter((id) => {
      return !isLabel(id, this.syntax.parentOf(id)) && this.lookup(id.name, id)?.id !== id;
    });
    return [...members, ...names].filter((node) => this.originOf(node) === origin);
  }
}

/** The argument of `require(…)` or `import(…)`. */
export function requestOf(node: Node): Node | undefined {
  if (node.type === "ImportExpression") return node.source;
  if (node.type === "TSExternalModuleReference") return node.expression;
  if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return undefined;
  return node.callee.name === "require" ? node.arguments[0] : undefined;
}

function moduleName(specifier: string | undefined): string | undefined {
  return specifier?.replace(/^node:/, "");
}

function extend(origin: string | undefined, key: string | undefined): string | undefined {
  if (origin === undefined || key === undefined) return undefined;
  return origin === "globalThis" || origin === "global" ? key : `${origin}.${key}`;
}

/** An identifier that is a key or a label, and so no variable. */
function isLabel(id: Identifier, parent: Node | undefined): boolean {
  if (!parent || ("computed" in parent && parent.computed)) return false;
  return ["key", "property", "imported", "exported", "label"].some((key) => Reflect.get(parent, key) === id);
}

const NO_BINDINGS = new Map<string, Binding>();

function bindingsIn(node: Node): Map<string, Binding> {
  const bindings = declarationsIn(node);
  return bindings.length > 0 ? new Map(bindings.map((binding) => [binding.id.name, binding])) : NO_BINDINGS;
}

function declarationsIn(node: Node): Binding[] {
  if (isFunction(node)) return node.params.flatMap((param) => bindPattern(param, undefined, []));
  switch (node.type) {
    case "Program":
    case "BlockStatement":
      return node.body.flatMap(bindStatement);
    case "SwitchCase":
      return node.consequent.flatMap(bindStatement);
    case "ForStatement":
      return bindStatement(node.init);
    case "ForInStatement":
    case "ForOfStatement":
      return bindStatement(node.left);
    case "CatchClause":
      return bindPattern(node.param, undefined, []);
    default:
      return [];
  }
}

function bindStatement(node: Node | null | undefined): Binding[] {
  if (!node || ("declare" in node && node.declare)) return [];
  switch (node.type) {
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return bindStatement(node.declaration);
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id, init }) => bindPattern(id, init ?? undefined, []));
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSEnumDeclaration":
      return bindPattern(node.id, node, []);
    case "TSImportEqualsDeclaration":
      return bindPattern(node.id, node.moduleReference, []);
    case "ImportDeclaration":
      return node.specifiers.flatMap((specifier) => {
        const name = specifier.type === "ImportSpecifier" ? keyOf({ key: specifier.imported }) : "default";
        return bindPattern(specifier.local, node, name === "default" ? [] : [name]);
      });
    default:
      return [];
  }
}

function bindPattern(
  node: Node | null | undefined,
  value: Node | undefined,
  keys: Binding["keys"],
): Binding[] {
  switch (node?.type) {
    case "Identifier":
      return [{ id: node, value, keys }];
    case "AssignmentPattern":
      return bindPattern(node.left, value, keys);
    case "RestElement":
      return bindPattern(node.argument, undefined, []);
    case "ArrayPattern":
      return node.elements.flatMap((element, index) => bindPattern(element, value, [...keys, String(index)]));
    case "ObjectPattern":
      return node.properties.flatMap((property) => {
        if (property.type === "RestElement") return bindPattern(property, undefined, []);
        return bindPattern(property.value, value, [...keys, keyOf(property)]);
      });
    default:
      return [];
  }
}
