import type { WrapperCall } from "../protocol.ts";
import { fs, Module } from "./node.ts";

/** Runs a script's top level, and gives its exports. */
export async function loadScript(call: WrapperCall): Promise<unknown> {
  const { file, compile, role, cacheDir } = call;
  let { format } = call;
  // A function is only imported, so that its own `if (require.main === module)` does not run it again.
  const isMain = role !== "function";
  if (isMain) process.argv[1] = file;

  if (compile !== "nothing") {
    const loader: typeof import("./loader.ts") = require("./node-loader.cjs");
    format ??= loader.formatOf(file, cacheDir);
    loader.compileRequires(cacheDir);
    if (format === "module" && compile === "script" && loader.canSpareThread()) {
      return loader.requireAsModule(fs.realpathSync(file), cacheDir);
    }
    if (format === "module" || compile === "all") loader.compileImports(cacheDir);
  }
  if (format === "commonjs") return { default: isMain ? Module._load(file, null, true) : require(file) };
  const { pathToFileURL }: typeof import("node:url") = require("node:url");
  return import(pathToFileURL(file).href);
}
