import type { Node } from "@babel/types";
import { isTypeScript, type Unsupported } from "../protocol.ts";
import type { Syntax } from "./syntax.ts";

const USE_ANOTHER_RUNTIME = "or name a runtime that compiles it, such as tsx, on the #! line.";

/** The TypeScript that the compiler would drop, or would hand to Node as it is. */
export function findUnsupported(syntax: Syntax): Unsupported[] {
  if (!isTypeScript(syntax.path)) return [];
  const namespaces = syntax.all("TSModuleDeclaration").filter((node) => {
    const { parent } = syntax.usage(node);
    const outer = parent?.type === "ExportNamedDeclaration" ? syntax.parentOf(parent) : parent;
    return outer?.type === "Program" && holdsCode(node);
  });
  const kinds: [Node[], string, string][] = [
    [namespaces, "a namespace that contains code", "Use an object or a file of its own,"],
    [syntax.all("Decorator"), "a decorator", "Call the function yourself,"],
    [syntax.all("ClassAccessorProperty"), "an accessor field", "Write a getter and a setter,"],
  ];
  return kinds.flatMap(([[node], what, fix]) => {
    if (!node) return [];
    const { file, line = 1, column = 1 } = syntax.placeOf(node);
    return [
      {
        message: `splat cannot run ${what}`,
        hint: `${fix} ${USE_ANOTHER_RUNTIME}`,
        at: { file, line, column },
      },
    ];
  });
}

function holdsCode(node: Node): boolean {
  if ("declare" in node && node.declare) return false;
  switch (node.type) {
    case "TSModuleDeclaration":
      return node.body ? holdsCode(node.body) : false;
    case "TSModuleBlock":
      return node.body.some(holdsCode);
    case "ExportNamedDeclaration":
      return node.declaration ? holdsCode(node.declaration) : false;
    case "TSImportEqualsDeclaration":
      return node.isExport;
    default:
      return !["TSInterfaceDeclaration", "TSTypeAliasDeclaration", "EmptyStatement"].includes(node.type);
  }
}
