// Runs each script of test/differential/ alone and under splat, and compares output, exit code and files.
// To save start-ups, a batch of scripts goes through one run of splat, with a marker step before each script.
import { extname } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { NODE_22 } from "../tools/lib/prerequisites.mjs";
import { JAVASCRIPT } from "./differential/javascript.ts";
import { POWERSHELL } from "./differential/powershell.ts";
import { PYTHON } from "./differential/python.ts";
import { SHELL } from "./differential/shell.ts";
import { filesUnder } from "./support/cached.ts";
import { project } from "./support/project.ts";

/**
 * A batch has a `title` and `scripts`, and may have other `files` and the arguments to give after `--` (`rest`).
 * A script has a `name` and a `text`, and may have:
 * - `flags`: values as splat takes them. `args` and `env` are the same values as the script takes them alone.
 * - `call`: the values for a function step. Alone, a one-line program imports the function and calls it.
 * - `input`: its standard input. Only one script of a batch can read that.
 * - `code`: its exit code, if not 0. This checks that the script does what its author meant.
 * - `error`: a text that its standard error holds. The rest, such as a stack trace, is not compared.
 */
const BATCHES = [...SHELL, ...POWERSHELL, ...JAVASCRIPT, ...PYTHON];

const MODES = {
  plain: { pipeline: "", options: [] },
  captured: { pipeline: "", options: ["--junit", "../junit.xml"] },
  shared: { pipeline: "share: true", options: [] },
};

const INTERPRETERS = {
  ".sh": (text) => [text.trimStart().startsWith("#!/bin/sh") ? "/bin/sh" : "bash"],
  ".ps1": () => ["pwsh", "-NoProfile", "-File"],
  ".py": () => ["python3"],
  ".mts": () => [NODE_22],
  ".js": () => [process.execPath],
  ".cjs": () => [process.execPath],
  ".mjs": () => [process.execPath],
};

const MARKER = "=== next script ===\n";
const RAW_OUTPUT = { stripFinalNewline: false, maxBuffer: 10_000_000 };

const scriptPath = (script, index) => `steps/${2 * index + 2}-${script.name}`;
const stepId = ({ name }) => name.slice(0, -extname(name).length);

function createProject({ scripts, files }, pipeline = "") {
  const steps = scripts.flatMap((script, index) => [
    [`steps/${2 * index + 1}-before-${stepId(script)}.sh`, `printf '${MARKER}'; printf '${MARKER}' >&2`],
    [scriptPath(script, index), script.text],
  ]);
  return project({
    "pipeline.yaml": pipeline,
    "out/.keep": "",
    ...files,
    ...Object.fromEntries(steps),
    // splat's summary follows this marker. Standard output has none, as a script's filter may still be writing.
    "steps/999-end.sh": `printf '${MARKER}' >&2`,
  });
}

function describeResult(p, script, { stdout, stderr, code }) {
  const errors = script.error && stderr.includes(script.error) ? script.error : stderr;
  return { stdout: stdout.replaceAll(p.root, "ROOT"), stderr: errors.replaceAll(p.root, "ROOT"), code };
}

function filesLeftIn(p) {
  const isOwn = ([name]) => name !== "pipeline.yaml" && !/^\.splat\/|__pycache__/.test(name);
  return Object.fromEntries(Object.entries(filesUnder(p.root)).filter(isOwn));
}

function commandAlone(script, path) {
  const interpreter = INTERPRETERS[extname(script.name)](script.text);
  if (!script.call) return [...interpreter, path, ...(script.args ?? [])];
  const caller = `import(${JSON.stringify(path)}).then((step) => step.default(${JSON.stringify(script.call)}))`;
  return [...interpreter, "--eval", caller];
}

async function runAlone(batch) {
  const p = createProject(batch);
  const results = {};
  for (const [index, script] of batch.scripts.entries()) {
    const [command, ...args] = commandAlone(script, p.path(scriptPath(script, index)));
    const options = { cwd: p.root, env: { ...p.env, ...script.env }, extendEnv: false, reject: false };
    const run = await execa(command, args, { ...options, ...RAW_OUTPUT, input: script.input ?? "" });
    results[script.name] = describeResult(p, script, { ...run, code: run.exitCode });
  }
  const code = Object.values(results).find((result) => result.code !== 0)?.code ?? 0;
  return { results, code, files: filesLeftIn(p) };
}

async function runUnderSplat(batch, { pipeline, options }) {
  const p = createProject(batch, pipeline);
  const flags = batch.scripts.flatMap((script) => script.flags ?? []);
  const rest = batch.rest ? ["--", ...batch.rest] : [];
  const input = batch.scripts.find((script) => script.input)?.input ?? "";
  const args = ["--quiet", "--keep-going", "--report", "../report.json", ...options, ...flags, ...rest];
  const { stdout, stderr, code } = await p.splat(args, { ...RAW_OUTPUT, input });
  expect(p.exists("../report.json"), stderr).toBe(true);

  const { steps } = JSON.parse(p.read("../report.json"));
  const outputs = stdout.split(MARKER).slice(1);
  const errors = stderr
    .replace(/^splat: \S+ failed: .*\n/gm, "")
    .split(MARKER)
    .slice(1);
  const results = {};
  for (const [index, script] of batch.scripts.entries()) {
    const { exitCode } = steps.find(({ id }) => id === stepId(script));
    const seen = { stdout: outputs[index], stderr: errors[index], code: exitCode };
    results[script.name] = describeResult(p, script, seen);
  }
  return { results, code, files: filesLeftIn(p) };
}

test.each(BATCHES)("$title: splat does what the scripts do alone", { timeout: 300_000 }, async (batch) => {
  const alone = await runAlone(batch);
  for (const { name, code = 0, error } of batch.scripts) {
    const meant = { code, stdout: expect.stringMatching(/./), ...(error && { stderr: error }) };
    expect(alone.results[name], `${name} alone`).toMatchObject(meant);
  }
  for (const [name, mode] of Object.entries(MODES)) {
    expect.soft(await runUnderSplat(batch, mode), name).toEqual(alone);
  }
});
