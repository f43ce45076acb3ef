import type { Node } from "@babel/types";
import { callSite } from "../protocol.ts";
import type { Scope } from "./scope.ts";
import { parametersOf, withoutDefault } from "./signature.ts";
import { type FunctionNode, isMember, keyOf, type Syntax } from "./syntax.ts";

/** Whether a function reads `args` from its second argument. */
export function takesArgs(fn: FunctionNode, scope: Scope): boolean {
  const step = parametersOf(fn)[1];
  if (!step) return false;
  const target = withoutDefault(step);
  if (target.type !== "Identifier") return hasArgsKey(target);
  return scope.usesOf(target).some((use) => {
    const { parent } = scope.syntax.usage(use);
    if (isMember(parent)) return keyOf(parent) === "args";
    return parent?.type === "VariableDeclarator" && hasArgsKey(parent.id);
  });
}

function hasArgsKey(pattern: Node): boolean {
  if (pattern.type !== "ObjectPattern") return false;
  return pattern.properties.some((node) => node.type === "ObjectProperty" && keyOf(node) === "args");
}

/** The lines on which `exec` is called and its result is unused. A result that `entry` returns counts as unused. */
export function bareExecsIn(syntax: Syntax, entry?: FunctionNode): string[] {
  const isBare = new Map<number, boolean>();
  for (const call of syntax.all("CallExpression", "TaggedTemplateExpression")) {
    const callee = call.type === "CallExpression" ? call.callee : call.tag;
    const name = isMember(callee) ? callee.property : callee;
    if (name.type !== "Identifier" || name.name !== "exec") continue;
    const line = name.loc?.start.line ?? 0;
    isBare.set(line, isBare.get(line) !== false && isDiscarded(call, syntax, entry));
  }
  return [...isBare].filter(([, bare]) => bare).map(([line]) => callSite(syntax.path, line));
}

function isDiscarded(node: Node, syntax: Syntax, entry: FunctionNode | undefined): boolean {
  const { self, parent } = syntax.usage(node);
  const isPassedOn = (): boolean => parent !== undefined && isDiscarded(parent, syntax, entry);
  switch (parent?.type) {
    case "ExpressionStatement":
      return true;
    case "AwaitExpression":
      return isPassedOn();
    case "UnaryExpression":
      return parent.operator === "void";
    case "LogicalExpression":
      return parent.right === self && isPassedOn();
    case "ConditionalExpression":
      return parent.test !== self && isPassedOn();
    case "TaggedTemplateExpression":
      return parent.tag === self && isPassedOn();
    case "CallExpression":
      return (parent.callee === self || collectsResults(parent.callee)) && isPassedOn();
    case "ArrayExpression":
      return isPassedOn();
    case "MemberExpression":
      return ["catch", "finally"].includes(keyOf(parent) ?? "") && isPassedOn();
    case "ArrowFunctionExpression":
      return parent === entry || isDiscarded(parent, syntax, entry);
    case "ReturnStatement":
      return entry !== undefined && syntax.enclosingFunction(parent) === entry;
    default:
      return false;
  }
}

/** `Promise.all(…)` and `list.map(…)` only collect the results of other calls. */
function collectsResults(callee: Node): boolean {
  return isMember(callee) && ["all", "allSettled", "map", "forEach"].includes(keyOf(callee) ?? "");
}
