import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import type { Node } from "@babel/types";
import type { UnresolvedImport } from "../../../model/declaration.ts";
import { PathText } from "./path-text.ts";
import { requestOf, type Scope } from "./scope.ts";
import { isMember, keyOf, type NodeOf, type Syntax, textOf } from "./syntax.ts";

/** A place where a file loads other code, by any means. */
export interface Reference extends UnresolvedImport {
  /** Undefined if it is known only at run time. */
  specifier?: string;
  /** The constant start of a specifier that is not known. */
  prefix?: string;
  /** The file that the specifier is resolved from. */
  from: string;
}

const REQUIRES = ["require", "module.require"];
const STARTS_A_FILE = ["worker_threads.Worker", "child_process.fork"];

/** `file` is where Node finds the file: with its links resolved. */
export function findReferences(scope: Scope, file: string): Reference[] {
  const { syntax } = scope;
  const paths = new PathText(scope, file);
  const unknown = (node: Node): Reference => ({
    code: syntax.codeOf(node),
    at: syntax.placeOf(node),
    from: file,
  });

  function refer(node: Node, request: Node | undefined, from = file): Reference {
    if (!request) return unknown(node);
    const specifier = paths.evaluate(request);
    if (specifier !== undefined) return { ...unknown(node), specifier: pathOf(specifier), from };
    const prefix = paths.prefixOf(request);
    // `import("./config.js?" + Date.now())` gets past Node's cache of modules.
    if (prefix.includes("?")) return { ...unknown(node), specifier: pathOf(prefix), from };
    return { ...unknown(node), prefix, from };
  }

  function referByCall(call: NodeOf<"CallExpression" | "NewExpression">): Reference[] {
    const [request] = call.arguments;
    if (isCreateRequire(call, scope)) return escapes(call, scope) ? [unknown(call)] : [];
    const callee = scope.resolve(call.callee);
    if (callee.type === "CallExpression" && isCreateRequire(callee, scope)) {
      const base = pathOf((callee.arguments[0] && paths.evaluate(callee.arguments[0])) ?? "");
      return [isAbsolute(base) ? refer(call, request, base) : unknown(call)];
    }
    const origin = scope.originOf(call.callee) ?? "";
    if (requestOf(call) || REQUIRES.includes(origin)) return [refer(call, request)];
    if (origin === "require.main.require") return [unknown(call)];
    if (!STARTS_A_FILE.includes(origin)) return [];
    // A relative path starts from the working folder here.
    const started = refer(call, request);
    return [isAbsolute(started.specifier ?? "") ? started : unknown(call)];
  }

  const imports = listImports(syntax).filter(({ node }) => node.type !== "CallExpression");
  return [
    ...imports.map(({ node }) => refer(node, ("source" in node && node.source) || requestOf(node))),
    ...syntax.all("CallExpression", "NewExpression").flatMap(referByCall),
  ];
}

/** A specifier without its query, and a file URL as a path. */
function pathOf(specifier: string): string {
  try {
    return fileURLToPath(specifier);
  } catch {
    return specifier.replace(/\?.*/, "");
  }
}

function isCreateRequire({ callee }: NodeOf<"CallExpression" | "NewExpression">, scope: Scope): boolean {
  if (isMember(callee) && keyOf(callee) === "createRequire") return true;
  return scope.originOf(callee)?.endsWith(".createRequire") === true;
}

/** Whether a `require` function goes where its calls cannot be found. */
function escapes(made: Node, scope: Scope): boolean {
  const { syntax } = scope;
  function isUsedInPlace(node: Node): boolean {
    const { self, parent } = syntax.usage(node);
    return isMember(parent) || (parent?.type === "CallExpression" && parent.callee === self);
  }
  const { parent } = syntax.usage(made);
  if (parent?.type !== "VariableDeclarator" || parent.id.type !== "Identifier") return !isUsedInPlace(made);
  const isExported = syntax.parentOf(syntax.parentOf(parent) ?? parent)?.type === "ExportNamedDeclaration";
  return isExported || !scope.usesOf(parent.id).every(isUsedInPlace);
}

export interface Import {
  /** Left out where it is computed. */
  specifier?: string;
  how: "static" | "dynamic" | "require";
  /** It has `with { type: … }`. */
  attributed: boolean;
  node: Node;
}

/** What a file loads when it runs, so not what it imports only for types. */
export function listImports(syntax: Syntax): Import[] {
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
