// dist/splat.cjs. It loads the command's parts (see tools/lib/command.mjs) through V8's code cache.
import { isAscii } from "node:buffer";
import { join } from "node:path";
import { Script } from "node:vm";
import { cacheFolder, currentOs } from "../../load/cache-folder.ts";
import { CodeCache, type Source } from "./code-cache.ts";
import { readBriefly } from "./read.ts";

interface Part {
  module: { exports: unknown };
  script: Script;
  source: Source;
  /** What the runs that made its cached code had done. */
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
  const { bytes, stats } = readBriefly(filename, OPENING, CLOSING);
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

/** V8 compiles a function when it is first called, so code is kept anew after a run that went somewhere new. */
function keepCode(exitCode: number): void {
  const done = [...parts.keys(), ...(exitCode === 0 ? ["success"] : [])];
  const files = [...parts.values()]
    .filter(({ covered }) => !done.every((deed) => covered.includes(deed)))
    .map(({ script, source, covered }) => ({
      source,
      compile: () => ({ code: script.createCachedData(), covered: [...new Set([...covered, ...done])] }),
    }));
  if (files.length > 0) cache.write(files);
}

process.once("exit", keepCode);
// Nothing is left to do or to write by then, and Node would spend a while taking its heap apart.
process.once("beforeExit", () => process.exit());
void (load("cli.cjs").module.exports as typeof import("../main.ts")).start();
