// The parts that dist/splat.cjs loads: the core, and a file for what each `import()` adds to it.
import { basename, join } from "node:path";
import { build, transform } from "esbuild";
import { bundle, COMMONJS, globalProcess, pluginsOf } from "./bundle.mjs";
import { ROOT, readJson } from "./checkout.mjs";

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
/** What is loaded by `require`, which esbuild does not split off. */
const REQUIRED_PACKAGES = ["yaml", "iconv-lite", ...Object.keys(FUNCTIONS)];

const COMPACT = {
  target: "node20",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 120,
  legalComments: "none",
};

function fileOf(name) {
  return `cli-${name}-${readJson(`node_modules/${name}/package.json`).version}.cjs`;
}

function oneOf(names) {
  return new RegExp(`^(${names.join("|")})$`);
}

/** A package of FUNCTIONS is loaded by the first call. */
function packagesApart(build) {
  build.onResolve({ filter: oneOf(REQUIRED_PACKAGES) }, ({ path, kind }) => {
    if (kind === "require-call") return { path: `./${fileOf(path)}`, external: true };
    return path in FUNCTIONS ? { path, namespace: "late" } : undefined;
  });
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
  return bundle({ file: fileOf(name), entry: name, esbuild: { ...COMPACT, minifyIdentifiers: true } });
}

export async function commandParts() {
  return (await Promise.all([ownParts(), ...REQUIRED_PACKAGES.map(packagePart)])).flat();
}
