import { isBuiltin } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import type { Declaration, UnresolvedImport } from "../../../model/declaration.ts";
import type { ScriptSource } from "../../language.ts";
import { type Format, isRelativeImport, isTypeScript, type Start, WEB_GLOBAL } from "../protocol.ts";
import { helperFacts, type ModuleFacts } from "./module-facts.ts";
import { findHelper, type Helper, RELATIVE_IMPORT, Resolver } from "./resolver.ts";

type Loading = Pick<
  Start,
  "format" | "compile" | "standalone" | "avoidsWebGlobals" | "bareExecs" | "unsupported"
>;

/** Follows a script's relative imports, and decides how much of it Node can load by itself. */
export function readLoading(script: ModuleFacts, source: ScriptSource, mustCompile: boolean): Loading {
  const files = [script];
  const paths = new Set([script.path]);
  const resolver = new Resolver(source);
  let isNative = !mustCompile;
  let isAllRead = true;
  for (const file of files) {
    isNative &&= loadsNatively(file, source);
    for (const request of file.imports) {
      if (request.specifier === undefined) continue;
      if (!isRelativeImport(request.specifier)) {
        if (!needsCompiler(request.specifier, file.path, resolver)) continue;
        isNative = false;
        isAllRead = false;
        continue;
      }
      const written = resolve(dirname(file.path), request.specifier);
      const found = findHelper(written, file.path, source);
      // One that is missing may be made by an earlier step.
      const path = found?.path ?? written;
      isNative &&= !isTypeScript(path) && resolvesNatively(request, written, path);
      isAllRead &&= found !== undefined;
      if (!found || paths.has(path)) continue;
      paths.add(path);
      const facts = helperFacts(path, found.text);
      if (facts) files.push(facts);
      else isAllRead &&= path.endsWith(".json");
    }
  }
  const format = !isNative && suitsCommonJs(files, isAllRead) ? "commonjs" : formatOf(script, source);
  const needsHooks = !isAllRead || needsImportHooks(files, format);
  const unsupported = files.flatMap((file) => file.unsupported);
  return {
    format,
    compile: isNative ? "nothing" : needsHooks ? "all" : "script",
    ...(format === "module" &&
      !needsHooks && { standalone: true, avoidsWebGlobals: avoidsWebGlobals(source.text) }),
    bareExecs: files.flatMap(({ bareExecs }) => bareExecs),
    ...(unsupported.length > 0 && { unsupported }),
  };
}

function avoidsWebGlobals(text: string): boolean {
  const mayReach = (word: string) =>
    WEB_GLOBAL.test(word) || /^(global|globalThis|fetch|eval|Function|vm|module)$/.test(word);
  return !text.match(/\w+/g)?.some(mayReach);
}

/** Whether an import is an alias for TypeScript, which Node can neither find nor load by itself. */
function needsCompiler(specifier: string, importer: string, resolver: Resolver): boolean {
  const [file] =
    (specifier.startsWith("#")
      ? resolver.resolve(specifier, importer)
      : resolver.aliased(specifier, importer)) ?? [];
  return file !== undefined && isTypeScript(file.path);
}

function resolvesNatively(
  { how, attributed }: ModuleFacts["imports"][number],
  written: string,
  path: string,
): boolean {
  if (how === "require") return path === written || /\.js(on)?$/.test(path);
  return path === written && (attributed || !path.endsWith(".json"));
}

function loadsNatively(file: ModuleFacts, source: ScriptSource): boolean {
  if (isTypeScript(file.path) || source.needsDecoding?.(file.path)) return false;
  const format = formatOf(file, source);
  if (file.isModule && format === "commonjs") return false;
  return (nodesFormat(file.path, source) ?? format) === format;
}

/** A file's syntax decides. One that mixes `import` with `require` runs as CommonJS, as under `tsc`. */
function formatOf(file: ModuleFacts, source: ScriptSource): Format {
  if (file.needsModule || file.path.endsWith(".mjs")) return "module";
  if (isTypeScript(file.path)) return file.isModule && !file.needsCommonJs ? "module" : "commonjs";
  if (file.isModule) return file.path.endsWith(".cjs") || file.needsCommonJs ? "commonjs" : "module";
  return file.needsCommonJs ? "commonjs" : (nodesFormat(file.path, source) ?? "commonjs");
}

/** The format that Node insists on. Where there is none, it goes by the syntax too. */
function nodesFormat(path: string, source: ScriptSource): Format | undefined {
  if (extname(path) === ".mjs") return "module";
  if (extname(path) === ".cjs") return "commonjs";
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const manifest = source.readHelper(join(folder, "package.json"));
    if (manifest !== undefined) return packageType(manifest);
    if (folder === dirname(folder)) return undefined;
  }
}

function packageType(manifest: string): Format | undefined {
  try {
    const { type } = JSON.parse(manifest);
    return type === "module" || type === "commonjs" ? type : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Modules are compiled to CommonJS if one of them needs it, or if that avoids import hooks and changes nothing
 * else.
 */
function suitsCommonJs(files: ModuleFacts[], isAllRead: boolean): boolean {
  if (files.some(({ needsModule, path }) => needsModule || path.endsWith(".mjs"))) return false;
  if (files.some(({ isModule, needsCommonJs }) => isModule && needsCommonJs)) return true;
  // A package may offer `require` other code than `import`, or none.
  const isSelfContained = files.every(({ imports, importsFirst }) => {
    return (
      importsFirst &&
      imports.every(({ specifier = "", how }) => {
        return isBuiltin(specifier) || (how !== "dynamic" && isRelativeImport(specifier));
      })
    );
  });
  return isAllRead && isSelfContained && files.length > 1;
}

/** Hooks for `import` cost a thread on Node 20, so they are left out where nothing can need them. */
function needsImportHooks(files: ModuleFacts[], format: Format): boolean {
  return files.some(({ imports, awaits, needsModule, path }) => {
    const foreign = imports.filter(({ specifier }) => !isBuiltin(specifier ?? ""));
    if (format === "module") return awaits || foreign.length > 0;
    return needsModule || path.endsWith(".mjs") || foreign.some(({ how }) => how === "dynamic");
  });
}

/** The project's files that a script loads, directly or not, and the imports that cannot be followed. */
export function findHelpers(
  script: ModuleFacts,
  source: ScriptSource,
): Pick<Declaration, "helpers" | "unresolvedImports"> & { mayReadArgs: boolean } {
  const resolver = new Resolver(source);
  const files = [script];
  const paths = new Set([script.path]);
  const unresolvedImports: UnresolvedImport[] = [];
  /** A package, or a helper that names `argv`, may read the command line. */
  let mayReadArgs = false;

  /** False for a file that has imports of its own and cannot be parsed. */
  function follow({ path, text }: Helper): boolean {
    if (paths.has(path)) return true;
    paths.add(path);
    mayReadArgs ||= /\b(argv|parseArgs)\b/.test(text);
    const facts = helperFacts(path, text);
    if (facts) files.push(facts);
    return facts !== undefined || path.endsWith(".json") || !RELATIVE_IMPORT.test(text);
  }

  for (const file of files) {
    for (const { specifier, prefix = "", from, code, at } of file.references) {
      if (specifier === undefined && resolver.isForeignPrefix(prefix, from)) continue;
      const found = specifier === undefined ? undefined : resolver.resolve(specifier, from);
      if (!found?.length && !isBuiltin(specifier ?? "")) mayReadArgs = true;
      if (!found?.map(follow).every(Boolean)) unresolvedImports.push({ code, at });
    }
  }
  return {
    helpers: [...paths].slice(1),
    mayReadArgs,
    ...(unresolvedImports.length > 0 && { unresolvedImports }),
  };
}
