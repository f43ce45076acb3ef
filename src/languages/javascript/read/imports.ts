import type { Node } from "@babel/types";
import { requestOf } from "./scope.ts";
import { type Syntax, textOf } from "./syntax.ts";

export interface Import {
  /** Left out where it is computed. */
  specifier?: string;
  how: "static" | "dynamic" | "require";
  /** It has `with { type: … }`. */
  attributed: boolean;
  node: Node;
}

/** What a file loads when it runs, so not what it imports only for types. */
export function importsOf(syntax: Syntax): Import[] {
  const declared = syntax.all("ImportDeclaration", "ExportNamedDeclaration", "ExportAllDeclaration");
  const imports = declared.flatMap((node): Import[] => {
    if (!node.source || isOnlyTypes(node)) return [];
    return [
      { specifier: node.source.value, how: "static", attributed: Boolean(node.attributes?.length), node },
    ];
  });
  for (const node of syntax.all("ImportExpression", "CallExpression", "TSExternalModuleReference")) {
    const request = requestOf(node);
    if (!request) continue;
    const isDynamic = node.type === "ImportExpression";
    const attributed = isDynamic && Boolean(node.options);
    imports.push({ specifier: textOf(request), how: isDynamic ? "dynamic" : "require", attributed, node });
  }
  return imports;
}

export function isOnlyTypes(node: Node): boolean {
  if (Reflect.get(node, "importKind") === "type" || Reflect.get(node, "exportKind") === "type") return true;
  return (
    node.type === "ImportDeclaration" && node.specifiers.length > 0 && node.specifiers.every(isOnlyTypes)
  );
}
