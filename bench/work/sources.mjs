import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { againstBaseline } from "../lib/baseline.mjs";
import { SPLAT, TURBO } from "../lib/peers.mjs";
import { wireitCommand } from "../lib/runners.mjs";

const FILES_A_FOLDER = 100;

const LIST_AND_STAT = `const { readdirSync, statSync } = require("node:fs");
let count = 0;
function visit(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = folder + "/" + entry.name;
    if (entry.isDirectory()) visit(path);
    else if (statSync(path).size > 0) count++;
  }
}
visit("src");
console.log(count);
`;

/** Each tool's build adds a line to its log, which shows whether it was skipped. */
const build = (tool) => `echo built >> ${tool}.log`;

const SETTINGS = {
  "pipeline.yaml": `steps:\n  build: { run: "${build("splat")}", sources: ["src/**"] }\n`,
  "package.json": JSON.stringify({
    name: "sources",
    packageManager: "npm@10.0.0",
    scripts: { build: build("turbo"), wired: "wireit" },
    wireit: { wired: { command: build("wireit"), files: ["src/**"], output: [] } },
  }),
  "package-lock.json": JSON.stringify({ name: "sources", lockfileVersion: 3, packages: {} }),
  "turbo.json": JSON.stringify({ tasks: { build: { inputs: ["src/**"] } } }),
  "list-and-stat.cjs": LIST_AND_STAT,
  ".gitignore": "*.log\n.turbo\n.wireit\n",
};

/** turbo takes its digests from git's index, so it is at its best in a repository with nothing changed. */
function commitAll(cwd, env) {
  const settings = [
    "user.name=bench",
    "user.email=bench@example.com",
    "gc.auto=0",
    "core.bigFileThreshold=1",
  ];
  const git = (...args) =>
    execFileSync("git", [...settings.flatMap((each) => ["-c", each]), ...args], { cwd, env });
  git("init", "--quiet");
  git("add", "--all");
  git("commit", "--quiet", "--message", "Sources");
}

function skipping(count, scratch, { wireitRounds }) {
  const files = Array.from({ length: count }, (_, at) => [
    `src/part${Math.floor(at / FILES_A_FOLDER)}/file${at}.txt`,
    `source ${at}\n`,
  ]);
  const cwd = scratch.project(`sources-${count}`, { ...SETTINGS, ...Object.fromEntries(files) });
  commitAll(cwd, scratch.env);

  const named = (tool) => `${tool}, ${count.toLocaleString("en-US")} files`;
  const skips = (tool) => ({
    name: named(tool),
    cwd,
    check: () => readFileSync(join(cwd, `${tool}.log`), "utf8") === "built\n",
  });
  const listsAll = (stdout) => stdout === `${count}\n`;
  return [
    { name: named("list and stat"), cwd, argv: ["node", "list-and-stat.cjs"], check: listsAll },
    { ...skips("splat"), argv: SPLAT, warmUp: [SPLAT, SPLAT] },
    { ...skips("turbo"), argv: [TURBO, "run", "build"] },
    { ...skips("wireit"), ...wireitCommand("wired", cwd), rounds: wireitRounds },
  ];
}

export const sources = {
  id: "sources",
  title: "a step with unchanged sources",
  rounds: 5,
  prepare: (scratch) => [
    ...skipping(10_000, scratch, { wireitRounds: 3 }),
    ...skipping(100_000, scratch, { wireitRounds: 1 }),
  ],
  targets: [
    againstBaseline("splat, 10,000 files", 1.15),
    { of: "splat, 100,000 files", against: "splat, 10,000 files", atMost: 10 },
    { of: "splat, 100,000 files", against: "splat, 10,000 files", figure: "mb", atMost: 10 },
  ],
};
