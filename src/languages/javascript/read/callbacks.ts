import type { Node } from "@babel/types";
import type { Scope } from "./scope.ts";
import {
  type FunctionNode,
  isCast,
  isFunction,
  isMember,
  keyOf,
  type NodeOf,
  textOf,
  uncast,
} from "./syntax.ts";

export type Call = NodeOf<"CallExpression" | "OptionalCallExpression" | "NewExpression">;

/** Functions and methods that take a callback without calling it. */
const INERT_FUNCTION = /^(Object|Reflect|console|util|assert)\.(?!apply)|^(Weak)?(Map|Set)$/;
const INERT_NAME = /^(push|unshift|add|set|task|(register|define)\w*)$/;
const EVENT_OF_EVERY_RUN = /^(beforeExit|exit)$/;
/** Functions that call their callback even if their own result is only stored. */
const EAGER_NAME = /^(then|finally|map|flatMap|Promise|set(Timeout|Interval|Immediate))$/;

const PASSES_A_VALUE_ON = /^(Logical|Conditional|Array|Object|Call)Expression$|^ObjectProperty$/;
const STORES_A_VALUE =
  /^(VariableDeclarator|AssignmentExpression|ExportDefaultDeclaration|TSExportAssignment)$/;

export function isCall(node: Node): node is Call {
  return ["CallExpression", "OptionalCallExpression", "NewExpression"].includes(node.type);
}

/** The arguments that a call may invoke, if they are functions. */
export function startedArguments(call: Call, scope: Scope): Node[] {
  const callee = scope.resolve(call.callee);
  const stored = isStored(call, scope);
  if (isFunction(callee)) {
    return call.arguments.filter((_, index) => startsParameter(callee, index, stored, scope));
  }
  // `const wrapped = retry(run)` starts nothing until `wrapped` is called.
  const mayStart = stored ? EAGER_NAME.test(nameOf(call)) : !keepsArguments(call, scope);
  return mayStart ? call.arguments : [];
}

export function keepsArguments(call: Call, scope: Scope): boolean {
  const origin = scope.originOf(call.callee) ?? "";
  if (/^process\.(on|once)$/.test(origin)) return !EVENT_OF_EVERY_RUN.test(textOf(call.arguments[0]) ?? "");
  return INERT_FUNCTION.test(origin) || INERT_NAME.test(nameOf(call));
}

/** Whether an expression only goes into a variable, a property or an export, without being awaited. */
export function isStored(node: Node, scope: Scope): boolean {
  const parent = scope.syntax.parentOf(node);
  if (!parent) return false;
  if (PASSES_A_VALUE_ON.test(parent.type) || isCast(parent)) return isStored(parent, scope);
  return STORES_A_VALUE.test(parent.type);
}

/** Where the result is stored, a call in an inner function belongs to the wrapper that is returned. */
function startsParameter(fn: FunctionNode, index: number, stored: boolean, scope: Scope): boolean {
  const parameter = fn.params[index] ?? fn.params.at(-1);
  if (parameter?.type !== "Identifier") return parameter !== undefined && !stored;
  return scope.usesOf(parameter).some((use) => {
    if (stored && scope.syntax.enclosingFunction(use) !== fn) return false;
    const { self, parent } = scope.syntax.usage(use);
    if (isMember(parent)) return ["call", "apply"].includes(keyOf(parent) ?? "");
    if (!parent || !isCall(parent)) return false;
    return parent.callee === self || (!stored && !keepsArguments(parent, scope));
  });
}

function nameOf(call: Call): string {
  const callee = uncast(call.callee);
  if (isMember(callee)) return keyOf(callee) ?? "";
  return callee.type === "Identifier" ? callee.name : "";
}
