// Node calls these in its own thread or, from 22.15, in the step's. Neither awaits, so they serve both ways.
import type { LoadFnOutput, LoadHookContext, ResolveHookContext } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isRelativeImport } from "../protocol.ts";
import { compileFile, findAlias, findImport, isCompiled, markAsMain } from "./compile.ts";
import { fs } from "./node.ts";

export interface HookSettings {
  cacheDir: string;
  /** The real path of the script that runs as the main module. */
  main?: string;
}

let settings: HookSettings = { cacheDir: "" };

export function initialize(given: HookSettings): void {
  settings = given;
}

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith("file:") ? fileURLToPath(url) : undefined;
}

/** `require` has its own hooks. Node 20 gives `load` no conditions. */
function isImport({ conditions }: { conditions?: Iterable<string> }): boolean {
  return ![...(conditions ?? [])].includes("require");
}

export function resolve<Result>(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Result,
): Result {
  const parent = pathOf(context.parentURL);
  if (!parent || !isImport(context) || !isCompiled(parent)) return next(specifier, context);
  if (!isRelativeImport(specifier)) {
    return recover(
      () => next(specifier, context),
      (fault) => {
        const alias = findAlias(specifier, parent);
        if (!alias) throw fault;
        return next(pathToFileURL(alias).href, context);
      },
    );
  }
  const url = new URL(specifier, context.parentURL);
  const found = findImport(fileURLToPath(url), parent);
  return next(found ? pathToFileURL(found).href + url.search + url.hash : specifier, context);
}

/** `try` and `catch` for a result that may be a promise. */
function recover<Result>(attempt: () => Result, onFault: (fault: unknown) => Result): Result {
  try {
    const result = attempt();
    return result instanceof Promise ? (result.catch(onFault) as Result) : result;
  } catch (fault) {
    return onFault(fault);
  }
}

export function load<Result>(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => Result,
): Result | LoadFnOutput {
  const file = pathOf(url);
  if (!file || !isImport(context)) return next(url, context);
  if (file.endsWith(".json")) return { format: "module", source: jsonModule(file), shortCircuit: true };
  if (!isCompiled(file)) return next(url, context);
  const { code, format, exports } = compileFile(file, "module", settings.cacheDir);
  if (format === "commonjs") return { format: "module", source: facade(file, exports), shortCircuit: true };
  return { format, source: file === settings.main ? markAsMain(code) : code, shortCircuit: true };
}

/** As under a bundler, each key of a JSON object can be imported by its name. */
function jsonModule(file: string): string {
  const text = fs.readFileSync(file, "utf8").trim();
  const data = text.startsWith("{") ? JSON.parse(text) : {};
  const names = Object.keys(data).filter((name) => name !== "default" && !/\p{Surrogate}/u.test(name));
  return [
    `const exported = JSON.parse(${JSON.stringify(text)});`,
    "export default exported;",
    ...exportMembers(names),
  ].join("\n");
}

/** A module that stands for a CommonJS file, so that the file runs once and with the real `require`. */
function facade(file: string, exports: string[]): string {
  const path = JSON.stringify(file);
  return [
    'import { createRequire } from "node:module";',
    `const exported = createRequire(${path})(${path});`,
    "export default exported?.__esModule ? exported.default : exported;",
    ...exportMembers(exports),
  ].join("\n");
}

function exportMembers(names: readonly string[]): string[] {
  return names.map((name, index) => {
    const key = JSON.stringify(name);
    return `const member${index} = exported[${key}]; export { member${index} as ${key} };`;
  });
}
