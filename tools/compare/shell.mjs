// Reads every shell script in some folders, and reports crashes, times and what was found.
// Usage: node tools/compare/shell.mjs [--each] FOLDER…    Each folder is the root of its scripts.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";

const { values, positionals } = parseArgs({ options: { each: { type: "boolean" } }, allowPositionals: true });
if (positionals.length === 0) {
  console.error("Usage: node tools/compare/shell.mjs [--each] FOLDER…");
  process.exit(2);
}

async function loadReader() {
  const entry = fileURLToPath(new URL("../../src/languages/shell/read.ts", import.meta.url));
  const built = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
  });
  const code = Buffer.from(built.outputFiles[0].contents).toString("base64");
  return (await import(`data:text/javascript;base64,${code}`)).readShell;
}

function readText(path) {
  try {
    return statSync(path).isFile() ? readFileSync(path, "utf8").replace(/\r\n/g, "\n") : undefined;
  } catch {
    return undefined;
  }
}

function* scriptsIn(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name === ".git" || entry.name === "node_modules") continue;
    if (entry.isDirectory()) yield* scriptsIn(path);
    else if (entry.isFile()) {
      const text = readText(path) ?? "";
      if (/\.(sh|bash)$/.test(path) || /^#![^\n]*\b(ba|da)?sh\b/.test(text)) yield { path, text };
    }
  }
}

function showParam({ name, channel, required, default: given, defaultCode }) {
  const flags =
    channel.via === "variable" ? "" : `(${[channel.flag, channel.on, channel.off].filter(Boolean)})`;
  const fallback = given?.text ?? defaultCode;
  return `${name}${flags}${required ? "!" : ""}${fallback === undefined ? "" : `=${fallback.slice(0, 30)}`}`;
}

function showScript(path, { description, params, rest, helpers = [], problems = [] }, root) {
  console.log(`${relative(".", path)}${description ? `  # ${description}` : ""}`);
  console.log(`  takes: ${[...params.map(showParam), ...(rest ? ["-- …"] : [])].join("  ")}`);
  for (const helper of helpers) console.log(`  sources: ${relative(root, helper)}`);
  for (const { at, message } of problems)
    console.log(`  warning: ${relative(root, at.file)}:${at.line}: ${message}`);
}

const readShell = await loadReader();
const results = [];
let crashes = 0;
for (const root of positionals.map((folder) => resolve(folder))) {
  for (const { path, text } of scriptsIn(root)) {
    const start = performance.now();
    try {
      const declaration = readShell({ path, text, partial: false, root, readHelper: readText });
      results.push({ path, declaration, ms: performance.now() - start });
      if (values.each) showScript(path, declaration, root);
    } catch (error) {
      crashes++;
      console.error(`${path}: ${error.message}`);
    }
  }
}

const count = (test) => results.filter(({ declaration }) => test(declaration)).length;
const warns = (words) => count(({ problems }) => problems?.some(({ message }) => message.includes(words)));
results.sort((a, b) => a.ms - b.ms);
console.table({
  scripts: results.length + crashes,
  crashes,
  "with variables": count(({ params }) => params.some(({ channel }) => channel.via === "variable")),
  "with options": count(({ params }) => params.some(({ channel }) => channel.via !== "variable")),
  "with a helper that was followed": count(({ helpers }) => helpers),
  "with a helper that was not": warns("sourced file"),
  "with a parse error": warns("does not parse"),
  "median ms": Number(results[results.length >> 1]?.ms.toFixed(1)),
  "slowest ms": Number(results.at(-1)?.ms.toFixed(1)),
});
if (results.length > 0) console.log(`Slowest: ${relative(".", results.at(-1).path)}`);
process.exitCode = crashes > 0 ? 1 : 0;
