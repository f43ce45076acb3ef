// Compares what splat reads from every .ps1 file in some folders with what PowerShell's own parser finds.
// Usage: node tools/compare/powershell.mjs FOLDER…    It exits with 1 if under 99% agree.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const EVERY_SET = "__AllParameterSets";
const GOAL = 0.99;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function loadReader() {
  const entryPoints = [here("../../src/languages/powershell/read.ts")];
  const built = await build({ entryPoints, bundle: true, write: false, platform: "node", format: "esm" });
  const code = Buffer.from(built.outputFiles[0].contents).toString("base64");
  return (await import(`data:text/javascript;base64,${code}`)).readPowerShell;
}

function readText(path) {
  const bytes = readFileSync(path);
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
}

function scriptsIn(folder) {
  return readdirSync(resolve(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.ps1$/i.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name));
}

function askPowerShell(paths) {
  const scratch = mkdtempSync(join(tmpdir(), "splat-compare-"));
  try {
    const list = join(scratch, "scripts.txt");
    writeFileSync(list, paths.join("\n"));
    const options = {
      encoding: "utf8",
      maxBuffer: Number.POSITIVE_INFINITY,
      stdio: ["ignore", "pipe", "inherit"],
    };
    const output = execFileSync("pwsh", ["-NoProfile", "-File", here("powershell.ps1"), list], options);
    return output
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** One line a parameter, in a form that both sides can give. */
function line({ name, kind, aliases, initial }, sets, mandatoryIn) {
  const states = sets.map(
    (set) => `${set}:${{ true: "mandatory", false: "optional" }[mandatoryIn(set)] ?? "-"}`,
  );
  // A mandatory parameter's default is never used.
  const hasDefault = initial && states.some((state) => state.endsWith(":optional"));
  return [name, `[${kind}]`, ...states.sort(), ...aliases, ...(hasDefault ? ["= default"] : [])].join(" ");
}

function expectedLines({ params, defaultSet }) {
  const named = params.flatMap(({ sets }) => sets.map(({ name }) => name || EVERY_SET));
  const names = new Set(named.filter((name) => name !== EVERY_SET));
  if (names.size > 0 && defaultSet) names.add(defaultSet);
  return params.map((param) => {
    const inSet = (set) => param.sets.find(({ name }) => (name || EVERY_SET) === set)?.mandatory;
    const mandatoryIn = (set) => (param.sets.length === 0 ? false : (inSet(set) ?? inSet(EVERY_SET)));
    const kind = param.rest && !param.kind.startsWith("list") ? `list of ${param.kind}` : param.kind;
    const aliases = param.aliases.map((alias) => alias.replace(/^-+/, ""));
    return line({ ...param, kind, aliases }, names.size > 0 ? [...names] : [EVERY_SET], mandatoryIn);
  });
}

function actualLines(declaration, expected) {
  const isCommon = ({ name }) =>
    /^(Verbose|WhatIf)$/.test(name) && !expected.params.some((own) => own.name === name);
  const params = declaration.params.filter((param) => param.channel.via === "named" && !isCommon(param));
  return params.map((param, index) => {
    const mandatoryIn = (set) =>
      param.sets ? param.sets.find(({ name }) => name === set)?.required : !!param.required;
    let kind = param.type === "list" ? `list of ${param.items ?? "any"}` : (param.type ?? "any");
    // PowerShell itself converts to a date, an enum or a class, from text or from a value as it is.
    if (expected.params[index]?.kind.endsWith("other")) kind = kind.replace(/(string|any)$/, "other");
    const initial = param.default !== undefined || param.defaultCode !== undefined;
    const sets = declaration.sets?.names ?? [EVERY_SET];
    return line({ name: param.name, kind, aliases: param.aliases ?? [], initial }, sets, mandatoryIn);
  });
}

function differences(declaration, expected) {
  const [theirs, ours] = [expectedLines(expected), actualLines(declaration, expected)];
  const faults = (declaration.problems ?? []).filter(({ message }) => /is broken|syntax error/.test(message));
  return [
    ...theirs.filter((text) => !ours.includes(text)).map((text) => `pwsh:  ${text}`),
    ...ours.filter((text) => !theirs.includes(text)).map((text) => `splat: ${text}`),
    ...(expected.errors.length === 0 ? faults : []).map(
      ({ at, message }) => `splat: line ${at.line}: ${message}`,
    ),
  ];
}

const paths = process.argv.slice(2).flatMap(scriptsIn);
if (paths.length === 0) {
  console.error("Usage: node tools/compare/powershell.mjs FOLDER…    The folders must hold .ps1 files.");
  process.exit(2);
}
const read = await loadReader();
const totals = { withBlock: 0, agree: 0, params: 0, others: 0, misread: 0, milliseconds: 0 };
for (const expected of askPowerShell(paths)) {
  const { path } = expected;
  const source = {
    path,
    text: readText(path),
    partial: false,
    root: dirname(path),
    readHelper: () => undefined,
  };
  const started = performance.now();
  const declaration = read(source);
  totals.milliseconds += performance.now() - started;

  const found = differences(declaration, expected);
  if (found.length > 0) console.log([path, ...expected.errors, ...found].join("\n  "));
  totals[expected.hasBlock ? "withBlock" : "others"]++;
  totals.params += expected.params.length;
  if (expected.hasBlock && found.length === 0) totals.agree++;
  if (!expected.hasBlock && found.length > 0) totals.misread++;
}
console.log(
  `${totals.agree} of ${totals.withBlock} scripts with param() agree (${totals.params} parameters).`,
);
console.log(`${totals.misread} of ${totals.others} scripts without one were misread.`);
console.log(`Reading all ${paths.length} took ${Math.round(totals.milliseconds)} ms.`);
process.exitCode = totals.agree >= GOAL * totals.withBlock ? 0 : 1;
