import type { Declaration, UnresolvedImport } from "../../../model/declaration.ts";
import type { ScriptSource } from "../../language.ts";
import { helperFacts, type ModuleFacts } from "./module-facts.ts";
import { type Helper, Resolver } from "./resolver.ts";

const RELATIVE_IMPORT = /\b(from|import|require)[ (]*["'`]\.\.?\//;

/** The project's files that a script loads, directly or not, and the imports that cannot be followed. */
export function findHelpers(
  script: ModuleFacts,
  source: ScriptSource,
): Pick<Declaration, "helpers" | "unresolvedImports"> {
  const resolver = new Resolver(source);
  const files = [script];
  const paths = new Set([script.path]);
  const unresolvedImports: UnresolvedImport[] = [];

  /** False for a file that has imports of its own and cannot be parsed. */
  function follow({ path, text }: Helper): boolean {
    if (paths.has(path)) return true;
    paths.add(path);
    const facts = helperFacts(path, text);
    if (facts) files.push(facts);
    return facts !== undefined || path.endsWith(".json") || !RELATIVE_IMPORT.test(text);
  }

  for (const file of files) {
    for (const { specifier, prefix = "", from, code, at } of file.references) {
      if (specifier === undefined && resolver.isForeignPrefix(prefix, from)) continue;
      const found = specifier === undefined ? undefined : resolver.resolve(specifier, from);
      if (!found?.map(follow).every(Boolean)) unresolvedImports.push({ code, at });
    }
  }
  return { helpers: [...paths].slice(1), ...(unresolvedImports.length > 0 && { unresolvedImports }) };
}
