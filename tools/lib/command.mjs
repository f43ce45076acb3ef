// The parts that dist/splat.cjs loads: the core, and a file for what each `import()` adds to it.
import { basename, join } from "node:path";
import { build, transform } from "esbuild";
import {
  bundle,
  COMMONJS,
  globalProcess,
  LATE_PACKAGES,
  oneOf,
  packageFile,
  pluginsOf,
  requireApart,
} from "./bundle.mjs";
import { ROOT } from "./checkout.mjs";

const MAIN = join(ROOT, "src/main.ts");

/** Each is slow to set up, and imported only for these functions, which many commands never call. */
const FUNCTIONS = {
  cliui: ["default"],
  execa: ["execa"],
  "fast-string-width": ["default"],
  picomatch: ["default"],
  "string-width": ["default"],
  "toml-eslint-parser": ["parseTOML", "getStaticTOMLValue"],
};
const REQUIRED_PACKAGES = [...LATE_PACKAGES, ...Object.keys(FUNCTIONS)];

const COMPACT = {
  target: "node20",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 120,
  legalComments: "none",
};

/** A package of FUNCTIONS is loaded by the first call. */
function packagesApart(build) {
  requireApart(build, REQUIRED_PACKAGES);
  build.onResolve({ filter: oneOf(Object.keys(FUNCTIONS)) }, ({ path }) => ({ path, namespace: "late" }));
  build.onLoad({ filter: /./, namespace: "late" }, ({ path }) => {
    const exports = FUNCTIONS[path].map(
      (
        name,
        index,
      ) => `const call${index} = (...args) => ((loaded ??= require("${path}")).${name} ?? loaded)(...args);
        export { call${index} as ${name} };`,
    );
    return { contents: `let loaded; ${exports.join("\n")}` };
  });
}

/** esbuild would cut the core into a file for each set of parts that share a module, unless all share all. */
function coreInOnePiece(build) {
  build.onResolve({ filter: /^\..*\.ts$/ }, ({ path, kind, resolveDir }) =>
    kind === "dynamic-import" ? { path: join(resolveDir, path), suffix: "?part" } : undefined,
  );
  build.onLoad({ filter: /\.ts$/ }, ({ path, suffix }) =>
    suffix
      ? { contents: `import ${JSON.stringify(MAIN)}; export * from ${JSON.stringify(path)};` }
      : undefined,
  );
}

/** esbuild splits only ES modules, and V8's code cache can be had only for scripts. */
async function asCommonJs({ path, text }) {
  const { code } = await transform(text, {
    ...COMPACT,
    ...COMMONJS,
    supported: { "dynamic-import": false },
  });
  return { file: basename(path), contents: code };
}

async function ownParts() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { cli: MAIN },
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    chunkNames: "cli-[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    logLevel: "warning",
    metafile: true,
    write: false,
    plugins: pluginsOf(packagesApart, coreInOnePiece, globalProcess),
    ...COMPACT,
  });
  const inputs = Object.keys(metafile.inputs);
  return (await Promise.all(outputFiles.map(asCommonJs))).map((part) => ({ ...part, inputs }));
}

function packagePart(name) {
  return bundle({ file: packageFile(name), entry: name, esbuild: { ...COMPACT, minifyIdentifiers: true } });
}

export async function commandParts() {
  return (await Promise.all([ownParts(), ...REQUIRED_PACKAGES.map(packagePart)])).flat();
}
