import type { WrapperCall } from "../protocol.ts";
import { evaluateModule, fs, Module, realPath } from "./node.ts";

/** Runs a script's top level, and gives its exports. */
export type Load = () => Promise<unknown>;

/** Installs the hooks that Node needs to load a script. In a host, `repeat` counts the script's earlier runs. */
export function prepareLoad(call: WrapperCall, repeat = 0): Load {
  const { file, compile, role, cacheDir } = call;
  let { format } = call;
  // A function is only imported, so that its own `if (require.main === module)` does not run it again.
  const isMain = role !== "function";
  if (isMain) process.argv[1] = file;

  // `import` uses the thread pool four times for one file, which is most of a hosted step's cost.
  const isPlain = compile === "nothing" && call.standalone && !isMain;
  if (isPlain && repeat === 0 && requiresModulesQuietly()) {
    return async () => evaluateModule(realPath(file), fs.readFileSync(file, "utf8"));
  }
  if (compile !== "nothing") {
    const loader: typeof import("./loader.ts") = require("./node-loader.cjs");
    format ??= loader.formatOf(file, cacheDir);
    loader.compileRequires(cacheDir);
    const settings = { cacheDir, main: isMain ? realPath(file) : undefined };
    if (format === "module" && compile === "script" && repeat === 0 && loader.canAvoidHookThread()) {
      return async () => loader.requireAsModule(realPath(file), settings);
    }
    if (format === "module" || compile === "all") loader.compileImports(settings);
  }
  if (format === "commonjs") {
    if (repeat > 0) delete require.cache[require.resolve(file)];
    return async () => ({ default: isMain ? Module._load(file, null, true) : require(file) });
  }
  const { pathToFileURL }: typeof import("node:url") = require("node:url");
  return () => import(pathToFileURL(file).href + (repeat > 0 ? `?${repeat}` : ""));
}

/** Has Node set up its loader of modules, for a host that still waits for its first step. */
export function warmUp(): void {
  if (requiresModulesQuietly()) evaluateModule(`${__filename}.mjs`, "export default 0;");
}

/** These releases warn that it is experimental. */
function requiresModulesQuietly(): boolean {
  return process.features.require_module === true && !/^v(22\.12|23\.[0-4])\./.test(process.version);
}
