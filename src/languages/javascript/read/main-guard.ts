import { isBuiltin } from "node:module";
import type { Node } from "@babel/types";
import type { Scope } from "./scope.ts";
import { childrenOf, isMember, uncast } from "./syntax.ts";

const MAIN_MODULE =
  /^(require\.main|module\.parent|process\.mainModule|import\.meta\.main|process\.argv\.1)$/;
const SET_BY_SPLAT = /^process\.env\.SPLAT_(STEP|ROOT|HERE|PARAMS|OUTPUTS)$/;
const THIS_FILE = /^(module|__filename|import\.meta(\.url|\.filename)?)$/;

/** Whether a condition asks if this file is the main module. */
export function isMainCheck(test: Node, scope: Scope): boolean {
  return callsMainCheck(test, scope) || dependsOn(test, scope, (node) => namesMainModule(node, scope));
}

/** Whether a condition asks if splat runs the script. */
export function isSplatCheck(test: Node, scope: Scope): boolean {
  const node = scope.resolve(test);
  if (node.type === "UnaryExpression") return isSplatCheck(node.argument, scope);
  if (node.type === "BinaryExpression") return isSplatCheck(node.left, scope);
  return SET_BY_SPLAT.test(scope.originOf(node) ?? "");
}

export function namesThisFile(node: Node, scope: Scope): boolean {
  return THIS_FILE.test(scope.originOf(node) ?? "");
}

export function readsImportMetaMain(scope: Scope): boolean {
  return scope.find("import.meta.main").length > 0;
}

function namesMainModule(node: Node, scope: Scope): boolean {
  if (MAIN_MODULE.test(scope.originOf(node) ?? "")) return true;
  if (node.type !== "CallExpression" || scope.originOf(node.callee) !== "process.argv.at") return false;
  const [index] = node.arguments;
  return index?.type === "NumericLiteral" && index.value === 1;
}

/** `esMain(import.meta)` or `process.argv.includes(__filename)`: a helper does the check. */
function callsMainCheck(test: Node, scope: Scope): boolean {
  const node = scope.resolve(test);
  if (node.type === "UnaryExpression" || node.type === "AwaitExpression") {
    return callsMainCheck(uncast(node.argument), scope);
  }
  if (node.type !== "CallExpression") return false;
  const origin = scope.originOf(node.callee) ?? "";
  if (!origin.startsWith("process.argv.") && isBuiltin(origin.split(".")[0] ?? "")) return false;
  return node.arguments.some((argument) => namesThisFile(argument, scope));
}

/** Searches an expression, and the constants and functions of this file that it uses. */
function dependsOn(test: Node, scope: Scope, matches: (node: Node) => boolean): boolean {
  const nodes = new Set([test]);
  for (const node of nodes) {
    if (matches(node)) return true;
    const isNamedMember = isMember(node) && !node.computed;
    const children = isNamedMember ? [node.object] : childrenOf(node);
    const parts = node.type === "Identifier" ? [scope.resolve(node)] : children;
    for (const part of parts) nodes.add(part);
  }
  return false;
}
