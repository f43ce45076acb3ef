// The topics whose own tests need a real `sh`, with steps that Windows can run.
import { expect, test } from "vitest";
import { windowsPath } from "../../tools/lib/wine.mjs";
import { showing } from "../support/planning.ts";
import { onWindows } from "./support.ts";

const NAMING = "console.log(process.env.SPLAT_STEP)";

test("values merge from a profile, a file, a variable of any case and the command line", async () => {
  const p = onWindows({
    "pipeline.yaml": `
      values: { a: values, b: values, c: values, d: values, e: values }
      profiles: { prod: { b: profile } }
      params: { d: { env: FROM_VARIABLE } }`,
    "config/site.json": '{ "c": "file" }',
    "steps/show.mjs": showing("a, b, c, d, e"),
  });
  const options = { env: { From_Variable: "variable" } };
  expect(await p.output("--profile prod --values config\\site.json -E typed", options)).toBe(
    '{"a":"values","b":"profile","c":"file","d":"variable","e":"typed"}',
  );
});

test("a path is from where it was typed, and a bad value stops the run", async () => {
  const p = onWindows({
    "steps/a.mjs": `// splat: { params: { out: { type: path }, size: { type: integer } } }\n${showing("out")}`,
    "deep/er/.keep": "",
  });
  const { out } = JSON.parse(await p.output("a --out ..\\dist", { cwd: "deep/er" }));
  expect(out).toBe(windowsPath(p.path("deep/dist")));
  expect(await p.refusal("a --size big")).toContain("integer");
});

test("needs, conditions, a matrix, a mount and twins choose the steps", async () => {
  const p = onWindows({
    "pipeline.yaml": `
      steps:
        unix: { when: 'splat.os != "windows"' }
        test: { needs: web/build, matrix: { part: [a, b] } }
        web: { pipeline: packages\\web }`,
    "steps/test.cjs": NAMING,
    "steps/unix.sh": "echo no",
    "steps/pack.sh": "echo no",
    "steps/pack.cmd": "@echo twin",
    "packages/web/pipeline.yaml": "",
    "packages/web/steps/build.cjs": NAMING,
  });
  expect(await p.output("unix test pack")).toBe("web/build\ntest[part=a]\ntest[part=b]\ntwin");
  expect(await p.order("test --shard 2/2")).toBe("web/build test[part=b]");
});

test("a failure stops the run unless it keeps going, and the report says so", async () => {
  const p = onWindows({ "steps/1-a.cmd": "@exit /b 3", "steps/2-b.cjs": NAMING });
  const { code, stdout } = await p.splat("--report out\\run.json");
  const statuses = JSON.parse(p.read("out/run.json")).steps.map(({ status }) => status);
  expect([code, stdout, statuses]).toEqual([3, "", ["failed", "not-run"]]);
  expect(await p.splat("-k")).toMatchObject({ code: 3, stdout: "b" });
});

test("a workspace runs with hoisted tools, an alias, a Python package and a .env file", async () => {
  const p = onWindows({
    "pipeline.yaml": `
      dotenv: { file: .env, expand: true }
      steps: { seed: { sources: [] }, web: { pipeline: packages/web } }`,
    ".env": "HOST=db\r\nURL=pg://${Home_Port}@${HOST}\r\n",
    "package.json": '{ "imports": { "#rows": "./src/rows.ts" } }',
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
    "src/rows.ts": "export const rows: number = 3;",
    "steps/_names.py": "NAME = 'shared'",
    "steps/migrate.py": "import os\nfrom ._names import NAME\nprint(NAME, os.environ['URL'])",
    "steps/seed.ts":
      'import { rows } from "@/rows"; import * as same from "#rows"; console.log(rows, same.rows);',
    "node_modules/.bin/bundler.cmd": "@echo bundled",
    "packages/web/pipeline.yaml": "steps: { build: { run: bundler } }",
  });
  const options = { env: { HOME_PORT: "1" } };
  expect(await p.output("", options)).toBe("shared pg://1@db\n3 3\nbundled");
  expect(await p.output("seed", options)).toBe("");
  p.write({ "src/rows.ts": "export const rows: number = 44;" });
  expect(await p.output("seed", options)).toBe("44 44");
});

test("a project runs from a folder with awkward characters", async () => {
  const folder = "my é (1) & #2";
  const p = onWindows({
    [`${folder}/pipeline.yaml`]: 'steps: { e: { run: "echo e" } }',
    [`${folder}/steps/a.ps1`]: "'a'",
    [`${folder}/steps/b.py`]: "print('b')",
    [`${folder}/steps/c.cmd`]: "@echo c",
    [`${folder}/steps/d.mts`]: "import { name } from './_d.mts'; console.log(name);",
    [`${folder}/steps/_d.mts`]: "export const name: string = 'd';",
  });
  expect(await p.output("", { cwd: folder })).toBe("a\nb\nc\nd\ne");
});

test("an installed module's command is a step", async () => {
  const p = onWindows({
    "pipeline.yaml": "steps: { a: { function: Get-Thing } }",
    "../modules/Thing/Thing.psm1": 'function Get-Thing([int]$Size) { "got $Size" }',
  });
  const options = { env: { PSModulePath: windowsPath(p.path("../modules")) } };
  expect(await p.output("a --help", options)).toContain("--size");
  expect(await p.output("--size 2", options)).toBe("got 2");
});

test("--init, --list and --export write paths and ids with forward slashes", async () => {
  const p = onWindows({ "app/scripts/db/seed.ps1": "param($Size)", "app/.git/HEAD": "" });
  const options = { cwd: "app" };
  await p.output("--init", options);
  expect(await p.output("--list", options)).toMatch(/seed.*--size/);
  expect(await p.output("--export gitlab db/seed", options)).toMatch(/ splat db\/seed/);
  expect(p.read("app/pipeline.yaml")).not.toContain("\\");
});

test("a program from the Store is found, though it cannot be examined", async () => {
  const p = onWindows({
    "steps/a.ps1": "$PSVersionTable.PSEdition",
    // Wine has no app aliases. This is what Node does for one.
    "store.cjs": `
      const fs = require("fs");
      const { statSync } = fs;
      fs.statSync = (path, options) => {
        if (/powershell.pwsh\\.exe$/i.test(path)) throw Object.assign(new Error("denied"), { code: "EACCES" });
        return statSync(path, options);
      };`,
  });
  expect(await p.output("", { env: { NODE_OPTIONS: "--require ./store.cjs" } })).toBe("Core");
});

test("the built-in shell knows its folder and the user's", async () => {
  const p = onWindows({
    "pipeline.yaml": `steps: { a: { run: 'cd sub; echo "$PWD"; echo "$HOME"' } }`,
    "sub/a": "",
  });
  expect((await p.output("")).split("\n")).toEqual([
    windowsPath(p.path("sub")),
    expect.stringMatching(/^C:/),
  ]);
});
