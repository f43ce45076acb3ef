// splat calls a guarded script's function itself if that takes named values. This reads what the guard would have done.
import type { Node } from "@babel/types";
import type { SkippedGuard } from "../protocol.ts";
import type { Scope } from "./scope.ts";
import { DEFAULT_EXPORT } from "./self-start.ts";
import { type FunctionNode, isFunction, isMember, keyOf, type NodeOf } from "./syntax.ts";

export function readSkippedGuard(exported: FunctionNode, scope: Scope): SkippedGuard {
  const { syntax } = scope;
  const calls = syntax
    .all("CallExpression")
    .filter(
      ({ callee }) => scope.resolve(callee) === exported || DEFAULT_EXPORT.test(scope.originOf(callee) ?? ""),
    )
    .filter((call) => syntax.enclosingFunction(call) !== exported);
  return {
    passesValues: calls.some((call) => passesValues(call, scope)),
    exitsWithResult: calls.some((call) => becomesExitCode(call, scope)),
  };
}

function passesValues({ arguments: [first] }: NodeOf<"CallExpression">, scope: Scope): boolean {
  const value = first && scope.resolve(first);
  return value !== undefined && !(value.type === "ObjectExpression" && value.properties.length === 0);
}

function becomesExitCode(call: Node, scope: Scope): boolean {
  const carriers = new Set([call]);
  for (const node of carriers) {
    const { self, parent } = scope.syntax.usage(node);
    if (!parent) continue;
    if (setsExitCode(parent, scope)) return true;
    for (const next of findCarriers(self, parent, scope)) carriers.add(next);
  }
  return false;
}

function setsExitCode(node: Node, scope: Scope): boolean {
  if (node.type === "AssignmentExpression") return scope.originOf(node.left) === "process.exitCode";
  if (node.type === "CallExpression") return scope.originOf(node.callee) === "process.exit";
  const handler = findThenHandler(node, scope);
  return handler !== undefined && scope.originOf(handler) === "process.exit";
}

/** The expressions that hold a value next: `await value`, `value ?? 0`, a variable, or the parameter of `then`. */
function findCarriers(value: Node, parent: Node, scope: Scope): Node[] {
  if (parent.type === "AwaitExpression") return [parent];
  if (parent.type === "LogicalExpression") return parent.left === value ? [parent] : [];
  const handler = findThenHandler(parent, scope);
  const parameter = handler && isFunction(handler) ? handler.params[0] : undefined;
  const variable = parent.type === "VariableDeclarator" ? parent.id : parameter;
  return variable?.type === "Identifier" ? scope.usesOf(variable) : [];
}

/** The `handler` of `promise.then(handler)`, given `promise.then`. */
function findThenHandler(node: Node, scope: Scope): Node | undefined {
  if (!isMember(node) || keyOf(node) !== "then") return undefined;
  const call = scope.syntax.parentOf(node);
  const handler = call?.type === "CallExpression" ? call.arguments[0] : undefined;
  return handler && scope.resolve(handler);
}
