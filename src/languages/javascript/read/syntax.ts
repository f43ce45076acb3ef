import { type ParserOptions, type ParserPlugin, parse } from "@babel/parser";
import type { Comment, Node, Program } from "@babel/types";
import type { Place } from "../../../model/problem.ts";
import { isTypeScript } from "../protocol.ts";

export type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;

interface ParseFault {
  message: string;
  at: Place;
}

const OPTIONS: ParserOptions = {
  sourceType: "unambiguous",
  allowReturnOutsideFunction: true,
  allowUndeclaredExports: true,
  createImportExpressions: true,
};
const JAVASCRIPT: ParserPlugin[] = ["decorators", "deprecatedImportAssert"];
/** Only the legacy decorators may stand on a parameter. */
const TYPESCRIPT: ParserPlugin[] = [
  "typescript",
  "decorators-legacy",
  "decoratorAutoAccessors",
  "deprecatedImportAssert",
];

/** One parsed file, with its nodes indexed. */
export class Syntax {
  readonly path: string;
  readonly text: string;
  readonly program: Program;
  readonly comments: Comment[];
  readonly #parents = new Map<Node, Node>();
  readonly #byType = new Map<string, Node[]>();

  /** Throws where the text does not parse. */
  constructor(path: string, text: string) {
    const file = parse(text, { ...OPTIONS, plugins: isTypeScript(path) ? TYPESCRIPT : JAVASCRIPT });
    this.path = path;
    this.text = text;
    this.program = file.program;
    this.comments = file.comments ?? [];
    this.#index();
  }

  /** A loop, because generated code nests deeper than the stack allows. */
  #index(): void {
    const waiting: Node[] = [this.program];
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      const sameType = this.#byType.get(node.type);
      if (sameType) sameType.push(node);
      else this.#byType.set(node.type, [node]);
      for (const child of childrenOf(node).reverse()) {
        this.#parents.set(child, node);
        waiting.push(child);
      }
    }
  }

  all<Type extends Node["type"]>(...types: Type[]): NodeOf<Type>[] {
    const nodes = types.flatMap((type) => this.#byType.get(type) ?? []) as NodeOf<Type>[];
    return types.length > 1 ? nodes.sort(bySourceOrder) : nodes;
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node);
  }

  /** An expression with the casts around it, and its parent node. */
  usage(node: Node): { self: Node; parent?: Node } {
    const parent = this.parentOf(node);
    return parent && isCast(parent) ? this.usage(parent) : { self: node, parent };
  }

  enclosingFunction(node: Node): FunctionNode | undefined {
    let outer = this.parentOf(node);
    while (outer && !isFunction(outer)) outer = this.parentOf(outer);
    return outer;
  }

  placeOf({ loc }: Node | Comment): Place {
    return { file: this.path, line: loc?.start.line, column: (loc?.start.column ?? 0) + 1 };
  }

  /** As it was written, on one line. */
  codeOf(node: Node): string {
    return this.text.slice(node.start ?? 0, node.end ?? 0).replace(/\s+/g, " ");
  }
}

export function parseSyntax(path: string, text: string): Syntax | ParseFault {
  try {
    return new Syntax(path, text);
  } catch (thrown) {
    const { message, loc } = thrown as Error & { loc?: { line: number; column: number } };
    const at = { file: path, ...(loc && { line: loc.line, column: loc.column + 1 }) };
    return { message: message.replace(/\.? \(\d+:\d+\)$/, ""), at };
  }
}

export function bySourceOrder(one: Node, other: Node): number {
  return (one.start ?? 0) - (other.start ?? 0);
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const [key, member] of Object.entries(node)) {
    if (typeof member !== "object" || key.endsWith("Comments")) continue;
    for (const child of Array.isArray(member) ? member : [member]) {
      if (typeof child?.type === "string") children.push(child);
    }
  }
  return children;
}

const FUNCTIONS = [
  "FunctionDeclaration",
  "FunctionExpression",
  "ArrowFunctionExpression",
  "ObjectMethod",
  "ClassMethod",
  "ClassPrivateMethod",
] as const;
const CASTS = ["TSAsExpression", "TSSatisfiesExpression", "TSNonNullExpression", "TSTypeAssertion"] as const;

export type FunctionNode = NodeOf<(typeof FUNCTIONS)[number]>;
type MemberNode = NodeOf<"MemberExpression" | "OptionalMemberExpression">;

export function isFunction(node: Node): node is FunctionNode {
  return FUNCTIONS.some((type) => type === node.type);
}

export function isCast(node: Node): node is NodeOf<(typeof CASTS)[number]> {
  return CASTS.some((type) => type === node.type);
}

export function isMember(node: Node | undefined): node is MemberNode {
  return node?.type === "MemberExpression" || node?.type === "OptionalMemberExpression";
}

export function uncast(node: Node): Node {
  return isCast(node) ? uncast(node.expression) : node;
}

export function textOf(node: Node | null | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  if (node?.type !== "TemplateLiteral" || node.expressions.length > 0) return undefined;
  return node.quasis[0]?.value.cooked ?? undefined;
}

/** The name in `a.name`, `a["name"]` or `{ name: … }`, if it is a constant. */
export function keyOf(node: MemberNode | { key: Node; computed?: boolean | null }): string | undefined {
  const key = "property" in node ? node.property : node.key;
  if (key.type === "NumericLiteral") return String(key.value);
  return key.type === "Identifier" && !node.computed ? key.name : textOf(key);
}
