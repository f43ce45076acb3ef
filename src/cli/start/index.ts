// dist/splat.cjs. It loads the command's parts (see tools/lib/command.mjs) through V8's code cache.
import { isAscii } from "node:buffer";
import { join } from "node:path";
import { Script } from "node:vm";
import { cacheFolder, currentOs } from "../../load/cache-folder.ts";
import { CodeCache, readIntoSharedBuffer, type Source } from "./code-cache.ts";

interface Part {
  module: { exports: unknown };
  script: Script;
  source: Source;
  /** See `Compiled.covered`. */
  covered: readonly string[];
}

const PART = /^\.\/(cli[\w.-]*\.cjs)$/;
const OPENING = "(function (module, exports, require, __filename, __dirname) {";
const CLOSING = "\n})";

const cache = new CodeCache(cacheFolder(currentOs(), process.env), __dirname);
const parts = new Map<string, Part>();

function requirePart(id: string): unknown {
  const name = PART.exec(id)?.[1];
  return name ? (parts.get(name) ?? load(name)).module.exports : require(id);
}

function load(name: string): Part {
  const filename = join(__dirname, name);
  const { bytes, stats } = readIntoSharedBuffer(filename, OPENING, CLOSING);
  const text = bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
  const source = { name, stats };
  const compiled = cache.read(source);
  const script = new Script(text, { filename, cachedData: compiled?.code });
  const module = { exports: {} };
  const part = { module, script, source, covered: (!script.cachedDataRejected && compiled?.covered) || [] };
  parts.set(name, part);
  script.runInThisContext()(module, module.exports, requirePart, filename, __dirname);
  return part;
}

/** V8 compiles a function when it is first called, so the cache is rewritten after a run that took a new path. */
function saveCode(exitCode: number): void {
  const done = [...parts.keys(), ...(exitCode === 0 ? ["success"] : [])];
  const files = [...parts.values()]
    .filter(({ covered }) => !done.every((item) => covered.includes(item)))
    .map(({ script, source, covered }) => ({
      source,
      compile: () => ({ code: script.createCachedData(), covered: [...new Set([...covered, ...done])] }),
    }));
  if (files.length > 0) cache.write(files);
}

process.once("exit", saveCode);
// All work is done by then, and Node would spend a while freeing its heap.
process.once("beforeExit", () => process.exit());
void (load("cli.cjs").module.exports as typeof import("../../main.ts")).start();
