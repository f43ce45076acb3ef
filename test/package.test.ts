// What a user gets from a fresh clone, a tarball and a git URL, away from this checkout.
import { cpSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { expect, test, vi } from "vitest";
import { CHECKOUT, outsideCheckout, project } from "./support/project.ts";

vi.setConfig({ testTimeout: 600_000 });

const NOT_CLONED = new Set([".git", "node_modules", "dist", ".tools", ".splat"]);

const USERS_PROJECT = {
  "app/package.json": '{ "name": "app", "private": true, "type": "module" }',
  "app/pipeline.yaml": "values: { size: 1 }",
  "app/steps/1-shell.sh": 'echo "shell $SIZE"',
  "app/steps/2-node.ts": `
    import type { Step } from "splatrun";
    export default async ({ size }: { size: number }, step: Step) => {
      const { stdout } = await step.exec("echo", [String(size + 1)], { stdout: "pipe" });
      console.log(step.id, stdout);
    };`,
  "app/steps/3-pwsh.ps1": 'param([int]$Size) "pwsh $($Size + 2)"',
};
const OUTPUT = "shell 5\nnode 6\npwsh 7";

/** A scratch folder with a fresh copy of the project in clone/, and a user's project in app/. */
function workbench() {
  const scratch = project(USERS_PROJECT);
  const filter = (path) => !NOT_CLONED.has(basename(path));
  cpSync(CHECKOUT, scratch.path("clone"), { recursive: true, filter });
  const options = { env: outsideCheckout(scratch.env), extendEnv: false, stdin: "ignore" };
  const at = (folder, more) => execa({ ...options, cwd: scratch.path(folder), ...more });
  return { ...scratch, at };
}

async function gitUrl({ at, path }) {
  await at("clone")`git init --quiet`;
  await at("clone")`git add --all`;
  await at("clone")`git -c user.name=test -c user.email=test@example.com commit --quiet --message Copy`;
  return `git+${pathToFileURL(path("clone"))}`;
}

test("npm start sets up a fresh clone, then shows a dry run and a run", async () => {
  const { at, write } = workbench();
  const { stdout } = await at("clone")`npm start`;
  expect(stdout).toMatch(/--dry-run\n.*pipeline\.yaml:\d.*\nCheers, Ada!\nhooray hooray hooray\n/s);

  write({ "clone/sub/pipeline.yaml": `steps: { here: { run: 'echo "$WORD"; exit 3' } }` });
  const typed = await at("clone/sub", { reject: false })`npm start --silent -- here --word ${"a $b"}`;
  expect(typed).toMatchObject({ stdout: "a $b", exitCode: 3 });
});

test("the tarball of the pack step holds the command, the library, its types and the schema", async () => {
  const { at, path, read, write } = workbench();
  const { stdout: tarball } = await at(
    "clone",
  )`npm start --silent -- pack --no-needs --out-dir ${path("out")}`;
  await at("app")`npm install ${tarball}`;

  const installed = "app/node_modules/splatrun";
  const shipped = readdirSync(path(installed)).filter((name) => !name.endsWith(".md"));
  expect(shipped.sort()).toEqual(["LICENSE", "dist", "package.json"]);
  expect(read(`${installed}/dist/THIRD-PARTY-LICENSES.txt`)).toMatch(/^yaml \S+ \(ISC\)\n\nCopyright/m);
  expect((await at("app")`npx --no -- splat --size 5`).stdout).toBe(OUTPUT);

  const { stdout: schema } = await at("app")`npx --no -- splat --schema`;
  expect(JSON.parse(read(`${installed}/dist/schema.json`))).toEqual(JSON.parse(schema));

  const program =
    'import { splat } from "splatrun";\nawait splat("steps/2-node.ts", { size: 8, other: 1 });\n';
  write({ "app/use.mjs": program, "app/use.ts": `${program}// @ts-expect-error\nawait splat(8);\n` });
  expect((await at("app")`node use.mjs`).stdout).toBe("node 9");

  const tsc = join(CHECKOUT, "node_modules/.bin/tsc");
  cpSync(join(CHECKOUT, "node_modules/@types/node"), path("app/node_modules/@types/node"), {
    recursive: true,
  });
  cpSync(join(CHECKOUT, "node_modules/undici-types"), path("app/node_modules/undici-types"), {
    recursive: true,
  });
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--types", "node"];
  const checked = await at("app", { reject: false })`${tsc} ${flags} use.ts steps/2-node.ts`;
  expect(checked).toMatchObject({ stdout: "", exitCode: 0 });
});

test("it installs into a project from a git URL", async () => {
  const bench = workbench();
  await bench.at("app")`npm install ${await gitUrl(bench)}`;
  expect((await bench.at("app")`npx --no -- splat --size 5`).stdout).toBe(OUTPUT);
});

// Without --install-links, npm links its temporary clone into the global folder, and then removes the clone.
test("it installs globally from a git URL", async () => {
  const bench = workbench();
  await bench.at(
    "app",
  )`npm install --global --install-links --prefix ${bench.path("global")} ${await gitUrl(bench)}`;
  expect((await bench.at("app")`${bench.path("global/bin/splat")} --size 5`).stdout).toBe(OUTPUT);
});
