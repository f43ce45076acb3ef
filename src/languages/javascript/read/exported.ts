import type { Node } from "@babel/types";
import type { Scope } from "./scope.ts";
import { type FunctionNode, isFunction, isMember, keyOf } from "./syntax.ts";

export type Export =
  | { role: "function"; node: FunctionNode; written: Node }
  /** Only running the script tells whether it is a function. */
  | { role: "unknown"; written: Node; node?: Node }
  | { role: "script" };

const NO_FUNCTION = /^(Class|Object|Array|New|TSInterface|TSEnum|Binary|Unary)|Literal$/;

/** What a file exports under a name. The role is `script` if that is nothing, or no function. */
export function exportOf(scope: Scope, name = "default"): Export {
  const statements = scope.syntax.program.body;
  const written = statements.flatMap((statement) => exportedBy(statement, name, scope)).at(-1);
  if (!written) return { role: "script" };
  const node = memberOf(scope.resolve(written), name, scope);
  if (isFunction(node)) return { role: "function", node, written };
  return NO_FUNCTION.test(node.type) ? { role: "script" } : { role: "unknown", written, node };
}

function exportedBy(statement: Node, name: string, scope: Scope): Node[] {
  switch (statement.type) {
    case "ExportDefaultDeclaration":
      return name === "default" ? [statement.declaration] : [];
    case "TSExportAssignment":
      return [statement.expression];
    case "ExportNamedDeclaration":
      if (statement.declaration) return declaredIn(statement.declaration, name);
      return statement.specifiers
        .filter(({ exported }) => keyOf({ key: exported }) === name)
        .map((node) => (node.type === "ExportSpecifier" && !statement.source ? node.local : node));
    case "ExpressionStatement":
      return assignedToExports(statement.expression, name, scope);
    default:
      return [];
  }
}

function declaredIn(declaration: Node, name: string): Node[] {
  if (declaration.type === "FunctionDeclaration") return declaration.id?.name === name ? [declaration] : [];
  if (declaration.type !== "VariableDeclaration") return [];
  return declaration.declarations.flatMap(
    ({ id, init }) => (id.type === "Identifier" && id.name === name && init) || [],
  );
}

/** Also in a chain: `exports = module.exports = run`. */
function assignedToExports(expression: Node, name: string, scope: Scope): Node[] {
  const exports = ["module.exports", `module.exports.${name}`, `exports.${name}`];
  let value = expression;
  let isExported = false;
  while (value.type === "AssignmentExpression" && value.operator === "=") {
    isExported ||= isMember(value.left) && exports.includes(scope.originOf(value.left) ?? "");
    value = value.right;
  }
  // A compiler's `module.exports = exports.default` only repeats an earlier export.
  return isExported && !exports.includes(scope.originOf(value) ?? "") ? [value] : [];
}

/** `module.exports = { default: run }` */
function memberOf(node: Node, name: string, scope: Scope): Node {
  if (node.type !== "ObjectExpression") return node;
  const found = node.properties.find((member) => member.type !== "SpreadElement" && keyOf(member) === name);
  return found?.type === "ObjectProperty" ? scope.resolve(found.value) : (found ?? node);
}
