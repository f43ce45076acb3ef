import type { Identifier, Node } from "@babel/types";
import { seemsToFail, type Use } from "../../booleans.ts";
import { readScalar } from "./literals.ts";
import type { Scope } from "./scope.ts";
import { isMember } from "./syntax.ts";

/** What a function does with one of its parameters. */
export function classifyUses(parameter: Identifier, scope: Scope): Use[] {
  const nodes = scope.usesOf(parameter).flatMap((use) => withAliases(use, scope));
  const tests = new Set(nodes.filter((node) => isTested(node, scope) || meetsBoolean(node, scope)));
  const guards = [...tests].flatMap((test) => guardedBy(test, scope) ?? []);
  return nodes.map((node): Use => {
    if (isRequired(node, scope)) return { kind: "string" };
    if (tests.has(node)) return { kind: "test" };
    const text = comparedWith(node, scope);
    if (text !== undefined) return { kind: "compare", text };
    const { self, parent } = scope.syntax.usage(node);
    const hasMember = isMember(parent) && parent.object === self;
    if (hasMember || guards.some((guard) => contains(guard, node))) return { kind: "string" };
    return { kind: parent?.type === "TemplateLiteral" ? "interpolate" : "other" };
  });
}

/** `if (!x) throw`, `if (x === undefined) process.exit(1)` */
export function isRequired(node: Node, scope: Scope): boolean {
  const { parent } = scope.syntax.usage(node);
  const isNegated = parent?.type === "UnaryExpression" && parent.operator === "!";
  const isEqual = parent?.type === "BinaryExpression" && parent.operator.startsWith("==");
  const testsEmpty = isEqual && (isComparedWithAbsence(node, scope) || comparedWith(node, scope) === "");
  const guard = parent && (isNegated || testsEmpty) ? guardedBy(parent, scope) : undefined;
  return guard?.type === "IfStatement" && seemsToFail(scope.syntax.codeOf(guard.consequent));
}

/** `x === true`, `x ?? false` */
function meetsBoolean(node: Node, scope: Scope): boolean {
  const { parent } = scope.syntax.usage(node);
  if (parent?.type !== "BinaryExpression" && parent?.type !== "LogicalExpression") return false;
  return parent.left.type === "BooleanLiteral" || parent.right.type === "BooleanLiteral";
}

/** The `if`, `?:` or `&&` whose condition holds a test. */
function guardedBy(test: Node, scope: Scope): Node | undefined {
  const { parent } = scope.syntax.usage(test);
  if (parent?.type === "IfStatement" || parent?.type === "ConditionalExpression") return parent;
  if (parent?.type === "LogicalExpression") return guardedBy(parent, scope) ?? parent;
  return parent?.type === "UnaryExpression" ? guardedBy(parent, scope) : undefined;
}

function contains(outer: Node, inner: Node): boolean {
  return (outer.start ?? 0) <= (inner.start ?? 0) && (inner.end ?? 0) <= (outer.end ?? 0);
}

/** An expression, and the uses of the variable that it initialises. */
export function withAliases(node: Node, scope: Scope): Node[] {
  const { parent } = scope.syntax.usage(node);
  if (parent?.type !== "VariableDeclarator" || parent.id.type !== "Identifier") return [node];
  const isRedeclared = scope.lookup(parent.id.name, parent)?.id !== parent.id;
  return isRedeclared ? [node] : scope.usesOf(parent.id);
}

/** `x !== undefined`, `x == null` */
export function isComparedWithAbsence(use: Node, scope: Scope): boolean {
  const other = otherOperand(use, scope);
  return other?.type === "NullLiteral" || (other?.type === "Identifier" && other.name === "undefined");
}

/** The text that an expression is compared with. */
export function comparedWith(use: Node, scope: Scope): string | undefined {
  const other = otherOperand(use, scope);
  const scalar = other && readScalar(scope.resolve(other));
  return scalar?.kind === "text" ? scalar.text : undefined;
}

function otherOperand(use: Node, scope: Scope): Node | undefined {
  const { self, parent } = scope.syntax.usage(use);
  if (parent?.type !== "BinaryExpression" || !/^[=!]==?$/.test(parent.operator)) return undefined;
  return parent.left === self ? parent.right : parent.left;
}

/** Whether only the truth of an expression is used. */
export function isTested(node: Node, scope: Scope): boolean {
  const { self, parent } = scope.syntax.usage(node);
  switch (parent?.type) {
    case "IfStatement":
    case "WhileStatement":
    case "ConditionalExpression":
      return parent.test === self;
    case "UnaryExpression":
      return parent.operator === "!";
    case "CallExpression":
      return parent.callee.type === "Identifier" && parent.callee.name === "Boolean";
    case "LogicalExpression":
      return (parent.operator === "&&" && parent.left === self) || isTested(parent, scope);
    default:
      return false;
  }
}
