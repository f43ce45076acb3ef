import type { Node } from "@babel/types";
import type { Scope } from "./scope.ts";
import { type FunctionNode, isFunction, isMember, keyOf } from "./syntax.ts";

export type DefaultExport =
  | { role: "function"; node: FunctionNode; written: Node }
  /** Only running the script tells whether it is a function. */
  | { role: "unknown"; written: Node }
  | { role: "script" };

const EXPORTS = ["module.exports", "module.exports.default", "exports.default"];
const NO_FUNCTION = /^(Class|Object|Array|New|TSInterface|TSEnum|Binary|Unary)|Literal$/;

export function defaultExportOf(scope: Scope): DefaultExport {
  const candidates = scope.syntax.program.body.flatMap((statement) => exportedBy(statement, scope));
  const written = candidates.at(-1);
  if (!written) return { role: "script" };
  const node = defaultIn(scope.resolve(written), scope);
  if (isFunction(node)) return { role: "function", node, written };
  return NO_FUNCTION.test(node.type) ? { role: "script" } : { role: "unknown", written };
}

function exportedBy(statement: Node, scope: Scope): Node[] {
  switch (statement.type) {
    case "ExportDefaultDeclaration":
      return [statement.declaration];
    case "TSExportAssignment":
      return [statement.expression];
    case "ExportNamedDeclaration":
      return statement.specifiers
        .filter(({ exported }) => keyOf({ key: exported }) === "default")
        .map((node) => (node.type === "ExportSpecifier" && !statement.source ? node.local : node));
    case "ExpressionStatement":
      return assignedToExports(statement.expression, scope);
    default:
      return [];
  }
}

/** Also in a chain: `exports = module.exports = run`. */
function assignedToExports(expression: Node, scope: Scope): Node[] {
  let value = expression;
  let isExported = false;
  while (value.type === "AssignmentExpression" && value.operator === "=") {
    isExported ||= isMember(value.left) && EXPORTS.includes(scope.originOf(value.left) ?? "");
    value = value.right;
  }
  // A compiler's `module.exports = exports.default` repeats what stands above it.
  return isExported && !EXPORTS.includes(scope.originOf(value) ?? "") ? [value] : [];
}

/** `module.exports = { default: run }` */
function defaultIn(node: Node, scope: Scope): Node {
  if (node.type !== "ObjectExpression") return node;
  const found = node.properties.find(
    (member) => member.type !== "SpreadElement" && keyOf(member) === "default",
  );
  return found?.type === "ObjectProperty" ? scope.resolve(found.value) : (found ?? node);
}
