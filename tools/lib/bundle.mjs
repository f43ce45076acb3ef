import { createRequire } from "node:module";
import { basename, extname, join } from "node:path";
import { compileFunction } from "node:vm";
import { build } from "esbuild";
import { ROOT, readJson } from "./checkout.mjs";

// Source and bundled packages use both `import.meta` and `require`; each format has only one of them.
export const COMMONJS = {
  format: "cjs",
  define: {
    "import.meta.url": "importMeta.url",
    "import.meta.filename": "__filename",
    "import.meta.dirname": "__dirname",
  },
  banner:
    '"use strict";const importMeta = { get url() { return require("node:url").pathToFileURL(__filename).href; } };',
};
const MODULE = {
  format: "esm",
  banner:
    'import { createRequire as makeRequire } from "node:module";const require = makeRequire(import.meta.url);',
};

/** To `require` it, Node reads every property of `process`, and on Windows aborts if the console has no title. */
export function globalProcess(build) {
  // The prompts import the standard streams by name, and need a console anyway.
  build.onResolve({ filter: /^(node:)?process$/ }, ({ importer, kind }) =>
    kind === "import-statement" && !importer.includes("@clack")
      ? { path: "process", namespace: "global" }
      : undefined,
  );
  build.onLoad({ filter: /./, namespace: "global" }, () => ({
    contents: "export default process; export const { execArgv, execPath, hrtime, platform } = process;",
  }));
}

/** Large packages that the source loads by `require`, and only when it needs them. */
export const LATE_PACKAGES = ["yaml", "iconv-lite"];

export function packageFile(name) {
  return `cli-${name}-${readJson(`node_modules/${name}/package.json`).version}.cjs`;
}

export function oneOf(names) {
  return new RegExp(`^(${names.join("|")})$`);
}

/** Leaves required packages in files of their own. esbuild would inline them, for Node to parse at every start. */
export function requireApart(build, names = LATE_PACKAGES) {
  build.onResolve({ filter: oneOf(names) }, ({ path, kind }) =>
    kind === "require-call" ? { path: `./${packageFile(path)}`, external: true } : undefined,
  );
}

export function pluginsOf(...setups) {
  return setups.map((setup) => ({ name: setup.name, setup }));
}

/** A library imports its dependencies, so that a program which uses them too loads them once. */
function libraryOptions() {
  const external = Object.keys(readJson("package.json").dependencies);
  return { external, splitting: true, chunkNames: "index-[name]-[hash]" };
}

/** Bundles one row of the build's table, in memory: `[{ file, contents, inputs }]`. */
export async function bundle({ file, entry, command, library, esbuild }) {
  const extension = extname(file);
  const { banner, ...format } = extension === ".cjs" ? COMMONJS : MODULE;
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [{ in: entry, out: basename(file, extension) }],
    outdir: "dist",
    outExtension: { ".js": extension },
    bundle: true,
    platform: "node",
    target: "node20",
    logLevel: "warning",
    metafile: true,
    write: false,
    banner: { js: command ? `#!/usr/bin/env node\n${banner}` : banner },
    plugins: library ? pluginsOf(globalProcess) : pluginsOf(globalProcess, requireApart),
    ...format,
    ...(library && libraryOptions()),
    ...esbuild,
  });
  const inputs = Object.keys(metafile.inputs);
  return outputFiles.map(({ path, contents }) => ({ file: basename(path), contents, inputs, command }));
}

/** Loads a module of the source, which Node 20 cannot import as it is. */
export async function exportsOf(entry) {
  const [{ contents }] = await bundle({ file: "module.cjs", entry });
  const path = join(ROOT, entry);
  const module = { exports: {} };
  const load = compileFunction(Buffer.from(contents).toString(), ["module", "require", "__filename"]);
  load(module, createRequire(path), path);
  return module.exports;
}
