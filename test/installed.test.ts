// The packed package in users' projects, under each package manager and in the manual's CI jobs.
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { readPage } from "./support/markdown.ts";
import { CHECKOUT, outsideCheckout, project } from "./support/project.ts";

vi.setConfig({ testTimeout: 600_000, hookTimeout: 120_000 });

const TOOLS = join(CHECKOUT, "test/tools/node_modules/.bin");
const INSTALL = /^(npm install --save-dev \.\/(\S+))$/m.exec(
  readFileSync(join(CHECKOUT, "docs/getting-started.md"), "utf8"),
);
let tarball = "";

beforeAll(async () => {
  // A copy without its scripts, since packing would rebuild the files that other tests are running.
  const folder = mkdtempSync(join(tmpdir(), "splat-pack-"));
  for (const name of ["dist", "package.json"])
    cpSync(join(CHECKOUT, name), join(folder, name), { recursive: true });
  await execa("npm", ["pkg", "delete", "scripts"], { cwd: folder });
  tarball = join(folder, (await execa("npm", ["pack", "--silent"], { cwd: folder })).stdout);
  return () => rmSync(folder, { recursive: true });
});

/** A project with the package where the manual puts it. */
function withPackage(files) {
  const p = project({ "package.json": '{ "name": "app", "private": true }', ...files });
  cpSync(tarball, p.path(INSTALL[2]));
  const options = { cwd: p.root, env: outsideCheckout(p.env), extendEnv: false, stdin: "ignore" };
  const sh = async (line, more) => (await execa("bash", ["-ec", line], { ...options, ...more })).stdout;
  return { ...p, options, sh };
}

test("a workspace with Python, a .env file and an alias runs from a fresh checkout", async () => {
  const p = withPackage({
    "package.json": '{ "private": true, "workspaces": ["packages/*"] }',
    "pipeline.yaml":
      "venv: .venv\ndotenv: { file: .env, expand: true }\nsteps: { web: { pipeline: packages/web } }",
    ".env": "HOST=db\nDATABASE_URL=pg://${HOST}/shop",
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./packages/web/src/*"] } } }',
    "steps/migrate.py":
      'import os, sys\nprint("migrate", os.environ["DATABASE_URL"], sys.prefix != sys.base_prefix)',
    "steps/seed.ts":
      'import { rows } from "@/rows";\nexport default ({ stage = "dev" }) => console.log("seed", rows, stage);',
    "packages/bundler/package.json": '{ "name": "bundler", "version": "1.0.0", "bin": "cli.js" }',
    "packages/bundler/cli.js": '#!/usr/bin/env node\nconsole.log("bundle", process.argv[2]);',
    "packages/web/package.json": '{ "name": "web", "devDependencies": { "bundler": "*" } }',
    "packages/web/pipeline.yaml": `steps: { build: { run: 'bundler "$STAGE"' } }`,
    "packages/web/src/rows.ts": "export const rows: number = 3;",
  });
  await p.sh(`${INSTALL[1]} && rm -r node_modules && mv "$PWD" ../checkout && mkdir "$PWD"`);
  const line =
    "npm ci --silent && python3 -m venv --without-pip .venv && node_modules/.bin/splat --stage prod";
  expect(await p.sh(line, { cwd: p.path("../checkout") })).toBe(
    "migrate pg://db/shop True\nseed 3 prod\nbundle prod",
  );
});

test.each([
  ["yarn", "add --dev splatrun@"],
  ["pnpm", "add --save-dev "],
])("it works when %s installs it", async (manager, add) => {
  const p = withPackage({
    "steps/a.ps1": 'param([int]$Size) "pwsh $Size"',
    "steps/b.ts": "export default ({ size = 1 }) => console.log(size + 1);",
  });
  const registry = await p.sh("npm config get registry");
  const env = {
    ...p.options.env,
    NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_GLOBAL_FOLDER: p.path("../yarn"),
    YARN_ENABLE_TELEMETRY: "false",
  };
  await p.sh(`${TOOLS}/${manager} ${add}./${INSTALL[2]}`, { env });
  expect(await p.sh(`${TOOLS}/${manager} splat . --size 5`, { env })).toBe("pwsh 5\n6");
});

function splatLinesIn(job) {
  if (typeof job === "string") return /\.bin\/splat /.test(job) ? [job] : [];
  return Object.values(job ?? {}).flatMap(splatLinesIn);
}

const JOBS = readPage(readFileSync(join(CHECKOUT, "docs/guides/ci.md"), "utf8"))
  .blocks.filter(({ info }) => info === "yaml")
  .map(({ lines }) => lines.join("\n"));

test("each job in the manual installs splat, and cleans up and reports when it is cancelled", async () => {
  const p = withPackage({
    "pipeline.yaml":
      "steps: { test: { run: touch started; sleep 600, matrix: { part: [a] } }, tidy: { run: touch tidied, always: true } }\ndefault: [test, tidy]",
  });
  await p.sh(INSTALL[1]);
  expect(JOBS).toHaveLength(4);
  for (const job of JOBS) {
    expect(job).toMatch(/(node-version|image|UseNode).*npm ci/s);
    const [line] = splatLinesIn(parse(job));
    p.write({ "job.sh": line });
    const env = { ...p.options.env, CI_NODE_INDEX: "1", CI_NODE_TOTAL: "3" };
    const step = execa("bash", ["-e", "job.sh"], { ...p.options, env, reject: false });
    await vi.waitFor(() => expect(p.exists("started")).toBe(true), 60_000);
    // GitHub sends SIGINT to the step's first process alone, and SIGTERM 7.5 s later.
    step.kill("SIGINT");
    const second = setTimeout(() => step.kill("SIGTERM"), 7500);
    expect((await step).exitCode, line).toBe(130);
    clearTimeout(second);
    if (line.includes("--junit"))
      expect([p.exists("tidied"), p.read("reports/junit.xml")]).toEqual([
        true,
        expect.stringContaining("<error"),
      ]);
    await p.sh("rm -rf started tidied reports");
  }
});
