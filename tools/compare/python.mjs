// Compares what splat reads in Python scripts with what Python's own `ast` finds. No script is run.
// Usage: node tools/compare/python.mjs FOLDER…
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const folders = process.argv.slice(2);
if (folders.length === 0) {
  console.error("Usage: node tools/compare/python.mjs FOLDER…");
  process.exit(2);
}

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function load(path) {
  const built = await build({
    entryPoints: [here(path)],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
  });
  return import(
    `data:text/javascript;base64,${Buffer.from(built.outputFiles[0].contents).toString("base64")}`
  );
}

const { readScript } = await load("../../src/languages/python/read/script.ts");
const { isSystemVariable, nameKey } = await load("../../src/model/names.ts");

function scriptsIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(\.|node_modules$)/.test(entry.name) ? [] : scriptsIn(path);
    return entry.isFile() && path.endsWith(".py") ? [path] : [];
  });
}

/** Whether splat would send this parameter as the option that `ast` found. */
function isSame({ name, channel }, { words }) {
  if (channel.via === "positional")
    return !words[0].startsWith("-") && nameKey(name).endsWith(nameKey(words[0]));
  return [channel.flag, channel.on, channel.off].some((flag) => words.includes(flag?.replace(/=.*/, "")));
}

function differences(param, { type, required, choices }) {
  const ours = param.choices?.map(({ text }) => text).sort();
  return [
    type && param.type !== type && "type",
    required !== null && param.required !== required && "required",
    choices && String(ours) !== String(choices) && "choices",
  ].filter(Boolean);
}

function faultOf(option, params) {
  const found = params.filter((param) => isSame(param, option));
  if (found.length === 0) return "missed";
  return found.some((param) => differences(param, option).length === 0)
    ? undefined
    : `differs in ${differences(found[0], option).join(", ")}`;
}

const paths = folders.flatMap((folder) => scriptsIn(resolve(folder)));
const input = JSON.stringify(paths);
const answers = JSON.parse(
  execFileSync("python3", [here("python-oracle.py")], { input, maxBuffer: 2 ** 30 }),
);
const total = { scripts: 0, whole: 0, options: 0, agreed: 0, silent: 0, extra: 0, variables: 0, found: 0 };

for (const [index, path] of paths.entries()) {
  const answer = answers[index];
  if (!answer) continue;
  const text = readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n");
  const { params, problems } = readScript({
    path,
    text,
    partial: false,
    root: "/",
    readHelper: () => undefined,
  });
  for (const { at, message } of problems) console.log(`${path}:${at.line}: warning: ${message}`);

  const faults = answer.options
    .map((option) => ({ ...option, fault: faultOf(option, params) }))
    .filter(({ fault }) => fault);
  for (const { line, words, fault } of faults) console.log(`${path}:${line}: ${words.join(" ")}: ${fault}`);
  total.scripts += Number(answer.options.length > 0);
  total.whole += Number(answer.options.length > 0 && faults.length === 0);
  total.options += answer.options.length;
  total.agreed += answer.options.length - faults.length;
  if (problems.length === 0) total.silent += faults.length;

  const pickers = new Set(params.map(({ onlyWith }) => onlyWith?.name));
  for (const param of params) {
    const isPicker =
      pickers.has(param.name) || (param.channel.via === "positional" && param.type === "string");
    if (param.channel.found || isPicker || answer.options.some((option) => isSame(param, option))) continue;
    total.extra++;
    console.log(`${path}:${param.at.line}: ${param.name}: not found by ast`);
  }
  for (const variable of answer.variables.filter((name) => !isSystemVariable(name))) {
    const isFound = params.some(({ name }) => nameKey(name) === nameKey(variable));
    total.variables++;
    if (isFound) total.found++;
    else console.log(`${path}: $${variable}: missed`);
  }
}

const share = (part, whole) =>
  `${part} of ${whole}${whole ? ` (${((100 * part) / whole).toFixed(1)}%)` : ""}`;
console.log(`
files: ${paths.length}, of which Python refused ${answers.filter((answer) => !answer).length}
options that agree: ${share(total.agreed, total.options)}
scripts in which all agree: ${share(total.whole, total.scripts)}
options that do not, in a script with no warning: ${total.silent}
options that only splat found: ${total.extra}
variables: ${share(total.found, total.variables)}`);
