import { dirname, join } from "node:path";
import { decode } from "../../../util/decode.ts";
import { makePrivateFolder } from "../../../util/files.ts";
import { type Format, importCandidates, isTypeScript } from "../protocol.ts";
import { fs } from "./node.ts";
import type { Compiled } from "./transform.ts";

/** The project's own code goes through the compiler. Packages are left to Node, unless they are TypeScript. */
export function isCompiled(file: string): boolean {
  if (isTypeScript(file)) return true;
  return !/[\\/]node_modules[\\/]|\.(json|node|wasm)$/.test(file) && dirname(file) !== __dirname;
}

export function findImport(path: string, importer: string): string | undefined {
  return importCandidates(path, importer).find((candidate) => {
    try {
      return fs.statSync(candidate).isFile();
    } catch {
      return false;
    }
  });
}

/** The file that the project's configuration gives for an import which Node could not resolve. */
export function findAlias(specifier: string, importer: string): string | undefined {
  const { listAliasTargets }: typeof import("../aliases.ts") = require("./node-aliases.cjs");
  return listAliasTargets(specifier, importer)
    .map((target) => findImport(target, importer))
    .find(Boolean);
}

/** Gives a module's code a true `import.meta.main`, which Node sets only for the file that it was started with. */
export function markAsMain(code: string): string {
  return code.includes("import.meta") ? `import.meta.main = true;${code.replace(/^#!.*/, "")}` : code;
}

/** One cached file. It holds all that the result depends on, so only an exact match is ever used. */
interface Cached {
  compiler: string;
  source: string;
  compiled: Compiled;
  checksum: number;
}

/** A file as JavaScript, in the `wanted` format if it can be. Its lines stay where they are. */
export function compileFile(file: string, wanted: Format, cacheDir: string): Compiled {
  const source = decode(fs.readFileSync(file)).text;
  const { size, mtimeMs } = fs.statSync(join(__dirname, "node-transform.cjs"));
  const compiler = [size, mtimeMs, process.version, wanted, file].join(" ");
  const cacheFile = join(cacheDir, "javascript", `${checksum(`${wanted} ${file}`)}.json`);
  const cached = readCached(cacheFile);
  if (cached?.compiler === compiler && cached.source === source) return cached.compiled;

  const { transform }: typeof import("./transform.ts") = require("./node-transform.cjs");
  const compiled = transform(source, file, wanted);
  writeCached(cacheFile, { compiler, source, compiled, checksum: checksum(JSON.stringify(compiled)) });
  return compiled;
}

function readCached(path: string): Cached | undefined {
  try {
    const cached: Cached = JSON.parse(fs.readFileSync(path, "utf8"));
    return cached.checksum === checksum(JSON.stringify(cached.compiled)) ? cached : undefined;
  } catch {
    return undefined;
  }
}

function writeCached(path: string, cached: Cached): void {
  try {
    makePrivateFolder(dirname(path));
    fs.writeFileSync(path, JSON.stringify(cached), { mode: 0o600 });
  } catch {
    // A cache that cannot be written costs only time, and a torn file fails its checksum.
  }
}

/** FNV-1a. Loading `node:crypto` would cost more than the rest of a warm start. */
function checksum(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return hash >>> 0;
}
