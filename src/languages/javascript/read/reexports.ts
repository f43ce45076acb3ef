// Follows `export { go } from "./other.js"` and its like to the file that has the function.
import { dirname, resolve } from "node:path";
import type { ScriptSource } from "../../language.ts";
import { isRelativeImport } from "../protocol.ts";
import { type Export, exportOf } from "./exported.ts";
import { listImports } from "./references.ts";
import { findHelper } from "./resolver.ts";
import { Scope } from "./scope.ts";
import { keyOf, parseSyntax, Syntax } from "./syntax.ts";

export interface Definition {
  exported: Extract<Export, { role: "function" }>;
  scope: Scope;
}

/** An export of another module. */
interface Origin {
  specifier: string;
  name: string;
}

/** Undefined unless relative imports lead to a function. `seen` ends a cycle. */
export function findDefinition(
  name: string,
  scope: Scope,
  source: ScriptSource,
  seen = new Set<string>(),
): Definition | undefined {
  const exported = exportOf(scope, name);
  if (exported.role === "function") return { exported, scope };
  const importer = scope.syntax.path;
  for (const origin of listOrigins(exported, name, scope)) {
    const path = resolve(dirname(importer), origin.specifier);
    const key = `${origin.name} ${path}`;
    if (!isRelativeImport(origin.specifier) || seen.has(key)) continue;
    seen.add(key);
    const file = findHelper(path, importer, source);
    const syntax = file && parseSyntax(file.path, file.text);
    const found = syntax instanceof Syntax && findDefinition(origin.name, new Scope(syntax), source, seen);
    if (found) return found;
  }
  return undefined;
}

function listOrigins(exported: Export, name: string, scope: Scope): Origin[] {
  const { syntax } = scope;
  if (exported.role === "script")
    return syntax.all("ExportAllDeclaration").map(({ source }) => ({ specifier: source.value, name }));
  const { written, node = written } = exported;
  const parent = syntax.parentOf(written);
  if (written.type === "ExportSpecifier" && parent?.type === "ExportNamedDeclaration" && parent.source)
    return [{ specifier: parent.source.value, name: keyOf({ key: written.local }) ?? name }];

  const origin = scope.originOf(node) ?? "";
  const isWholeModule =
    node === scope.resolve(written) &&
    parent?.type === "AssignmentExpression" &&
    scope.originOf(parent.left) === "module.exports";
  return listImports(syntax).flatMap(({ specifier }) => {
    if (specifier === undefined) return [];
    if (origin === specifier) return { specifier, name: isWholeModule ? name : "default" };
    return origin.startsWith(`${specifier}.`) ? { specifier, name: origin.slice(specifier.length + 1) } : [];
  });
}
