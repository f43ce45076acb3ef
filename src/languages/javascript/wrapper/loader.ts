import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Format, isRelativeImport } from "../protocol.ts";
import { compileFile, findAlias, findImport, isCompiled, markAsMain } from "./compile.ts";
import type { HookSettings } from "./hooks.ts";
import { evaluateModule, Module } from "./node.ts";

/** A host loads many scripts, and each hook is put in once. */
const hooked = { require: false, import: false };

/** Makes `require` compile TypeScript, and go by a file's syntax instead of its package's `type`. */
export function compileRequires(cacheDir: string): void {
  if (hooked.require) return;
  hooked.require = true;
  const loadJavaScript = Module._extensions[".js"];
  for (const extension of [".js", ".ts", ".mts", ".cts"]) {
    Module._extensions[extension] = (module, file) => {
      if (!isCompiled(file)) return loadJavaScript?.(module, file);
      const { code, format } = compileFile(file, "commonjs", cacheDir);
      module._compile(code, file, format);
    };
  }

  const resolveFilename = Module._resolveFilename;
  Module._resolveFilename = (specifier, parent, ...rest) => {
    const from = parent?.filename;
    const resolveAs = (name: string) => resolveFilename.call(Module, name, parent, ...rest);
    if (!from || !isCompiled(from)) return resolveAs(specifier);
    if (isRelativeImport(specifier))
      return resolveAs(findImport(resolve(dirname(from), specifier), from) ?? specifier);
    try {
      return resolveAs(specifier);
    } catch (fault) {
      const alias = findAlias(specifier, from);
      if (!alias) throw fault;
      return resolveAs(alias);
    }
  };
}

/** The same for `import`. */
export function compileImports(settings: HookSettings): void {
  if (hooked.import) return;
  hooked.import = true;
  if (Module.registerHooks) {
    const hooks: typeof import("./hooks.ts") = require("./node-hooks.cjs");
    hooks.initialize(settings);
    Module.registerHooks({ resolve: hooks.resolve, load: hooks.load });
  } else {
    Module.register(pathToFileURL(join(__dirname, "node-hooks.cjs")), { data: settings });
  }
}

/** Before `registerHooks`, hooks run in a thread, which takes as long to start as Node itself. */
export function canAvoidHookThread(): boolean {
  return !hooked.import && !Module.registerHooks && process.features.require_module === true;
}

/** Evaluates one file as a true module without hooks, so it can import nothing that needs compiling. */
export function requireAsModule(file: string, { cacheDir, main }: HookSettings): unknown {
  const { code } = compileFile(file, "module", cacheDir);
  return evaluateModule(file, file === main ? markAsMain(code) : code);
}

/** For a script that the reader could not parse. */
export function formatOf(file: string, cacheDir: string): Format {
  return compileFile(file, "module", cacheDir).format;
}
