// Steps inside real Node and Python projects.
import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { planning } from "./support/planning.ts";

describe("Node", () => {
  test("a step finds the tools of the root, of its folder, and of the packages above", async () => {
    const tool = (folder, name) => [`${folder}/node_modules/.bin/${name}`, `#!/bin/sh\necho ${folder}`];
    const tools = [tool("..", "hoisted"), tool(".", "both"), tool("web", "both"), tool("web", "own")];
    const p = planning({
      ...Object.fromEntries(tools),
      "../package.json": "{}",
      "pipeline.yaml": "steps: { a: { run: hoisted; both; own, cwd: web } }",
    });
    for (const [path] of tools) chmodSync(p.path(path), 0o755);
    expect(await p.output("")).toBe("..\n.\nweb");
  });

  const ALIASES = {
    "tsconfig.json": '{ /* shared */ "extends": "./config/base", }',
    "config/base.json": '{ "compilerOptions": { "paths": { "@/*": ["../src/*"] } } }',
    "package.json":
      '{ "version": "1.2.3", "imports": { "#rows": "./src/rows.ts", "#built/*": "./src/*.js" } }',
    "src/rows.ts": "export const rows: number = 3;",
  };

  test.each([
    ["a.ts", 'import { rows } from "@/rows"; console.log(rows);'],
    ["a.ts", 'const { rows } = await import("@/rows.js"); console.log(rows);'],
    ["a.ts", 'const { rows } = require("@/rows"); console.log(rows);'],
    ["a.ts", 'import { rows } from "#built/rows"; export default () => console.log(rows);'],
    ["a.mjs", 'import { rows } from "#rows"; console.log(rows);'],
  ])("an alias is resolved, and its file counts for the cache: %s %s", async (file, text) => {
    const p = planning({
      ...ALIASES,
      "pipeline.yaml": "steps: { a: { sources: [] } }",
      [`steps/${file}`]: text,
    });
    expect([await p.output(""), await p.output("")]).toEqual(["3", ""]);
    p.write({ "src/rows.ts": "export const rows: number = 44;" });
    expect(await p.output("")).toBe("44");
  });

  test("a change to a base configuration is noticed, and an installed package beats an alias", async () => {
    const p = planning({
      ...ALIASES,
      "pipeline.yaml": "steps: { a: { sources: [] } }",
      "steps/a.ts": 'import { rows } from "@/rows"; import pkg from "pkg"; console.log(rows, pkg);',
      "node_modules/pkg/index.js": "module.exports = 'installed';",
      "other/rows.ts": "export const rows = 5;",
    });
    expect(await p.output("")).toBe("3 installed");
    p.write({
      "config/base.json":
        '{ "compilerOptions": { "paths": { "@/*": ["../other/*"], "pkg": ["../other/rows"] } } }',
    });
    expect(await p.output("")).toBe("5 installed");
  });

  test.each(["shared", "shared/tsconfig", "shared/tsconfig.json"])(
    "a change to the workspace's configuration %s is noticed",
    async (base) => {
      const config = (folder) =>
        `{ "compilerOptions": { "paths": { "@/*": ["\${configDir}/${folder}/*"] } } }`;
      const p = planning({
        "pipeline.yaml": "steps: { a: { sources: [] } }",
        "tsconfig.json": `{ "extends": "${base}" }`,
        "packages/shared/package.json": '{ "name": "shared" }',
        "packages/shared/tsconfig.json": config("one"),
        "node_modules/.package-lock.json": "{}",
        "one/rows.ts": "export const rows = 1;",
        "other/rows.ts": "export const rows = 2;",
        "steps/a.ts": 'import { rows } from "@/rows"; console.log(rows);',
      });
      symlinkSync("../packages/shared", p.path("node_modules/shared"));
      expect([await p.output(""), await p.output("")]).toEqual(["1", ""]);
      p.write({ "packages/shared/tsconfig.json": config("other") });
      expect(await p.output("")).toBe("2");
    },
  );

  test.each([
    'import { version } from "../package.json";',
    'import { version } from "../package.json" with { type: "json" };',
    'import * as all from "../package.json"; const { version } = all;',
  ])("%s", async (text) => {
    expect(await planning({ ...ALIASES, "steps/a.ts": `${text} console.log(version);` }).output("")).toBe(
      "1.2.3",
    );
  });
});

describe("Python", () => {
  const IN_VENV = "import sys\nprint(sys.prefix != sys.base_prefix)";
  const makeVenv = (p) => execa("python3", ["-m", "venv", "--without-pip", ".venv"], { cwd: p.root });

  test("venv runs Python steps, and puts its programs on PATH", async () => {
    const p = planning({
      "pipeline.yaml": "venv: .venv",
      "steps/a.py": `#!/usr/bin/python3\n${IN_VENV}`,
      "steps/b.sh": "command -v python",
    });
    expect(await p.refusal("")).toContain("there is no Python environment in .venv");
    await makeVenv(p);
    expect(await p.output("")).toBe(`True\n${p.path(".venv/bin/python")}`);
  });

  test("a step that another needs may make it", async () => {
    const steps = (run) => `venv: .venv\nsteps: { make: { run: ${run}, venv: false }, a: { needs: make } }`;
    const p = planning({ "pipeline.yaml": steps('"true"'), "steps/a.py": IN_VENV });
    expect(await p.splat("a")).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining("no Python environment"),
    });
    p.write({ "pipeline.yaml": steps("python3 -m venv --without-pip .venv") });
    expect(await p.output("a")).toBe("True");
  });

  test("an export does not need it, and true is no folder", async () => {
    const p = planning({ "pipeline.yaml": "venv: .venv", "steps/a.py": IN_VENV });
    expect(await p.output("--export gitlab")).toContain("SPLAT_JOB");
    p.write({ "pipeline.yaml": "venv: true" });
    expect(await p.refusal("")).toContain('"venv" must be a folder');
  });

  test("--check points to the key, and --init writes it", async () => {
    const p = planning({ "steps/a.py": IN_VENV });
    await makeVenv(p);
    expect((await p.splat("--check")).stderr).toContain("venv: .venv");
    rmSync(p.path("pipeline.yaml"));
    await p.output("--init");
    expect([await p.output("a"), await p.output("--check")]).toEqual([
      "True",
      expect.stringContaining("no problems"),
    ]);
  });

  test.each([".venv/bin/python", '"${splat.root}/.venv/bin/python"'])(
    "the runner %s is from the root",
    async (runner) => {
      const p = planning({
        "pipeline.yaml": `runners: { .py: [${runner}] }\ncwd: site`,
        "site/a": "",
        "steps/a.py": IN_VENV,
      });
      await makeVenv(p);
      expect(await p.output("")).toBe("True");
    },
  );

  test.each(["[node, --require=./first.cjs]", "[node, first.cjs]"])(
    "the file in the runner %s is from the root",
    async (runner) => {
      const p = planning({
        "pipeline.yaml": `runners: { .task: ${runner} }\ncwd: site`,
        "site/a": "",
        "first.cjs": "console.log('first')",
        "steps/a.task": "",
      });
      expect(await p.output("")).toBe("first");
    },
  );

  test.each([
    ["from._names import NAME\nassert __package__", "package\nshared"],
    ["try:\n  from ._names import NAME\nfinally:\n  pass", "package\nshared"],
    ["if __name__ == '__main__':\n  from ._names import NAME", "package\nshared"],
    ["from _names import NAME\ndef unused():\n  from . import _names", "package\nshared"],
    ["import typing\nif typing.TYPE_CHECKING:\n  from . import _names\nfrom _names import NAME", "shared"],
    ["if __name__ == '__main__':\n  from _names import NAME\nelse:\n  from ._names import NAME", "shared"],
    ["if __package__:\n  from ._names import NAME\nelse:\n  from _names import NAME", "shared"],
    ["try:\n  from ._names import NAME\nexcept ImportError:\n  from _names import NAME", "shared"],
  ])("only a script that needs it runs as a module: %j", async (text, printed) => {
    const p = planning({
      "steps/__init__.py": "print('package')",
      "steps/_names.py": "NAME = 'shared'",
      "steps/a.py": `${text}\nprint(NAME)`,
    });
    expect(await p.output("")).toBe(printed);
  });

  test("a script with relative imports runs as a module, from any folder", async () => {
    const p = planning({
      "pipeline.yaml": "dir: src/app/tasks\nsteps: { build: { sources: [] } }",
      "src/app/__init__.py": "print('package')",
      "src/app/names.py": "NAME = 'shared'",
      "src/app/tasks/build.py":
        "import os, sys\nfrom ..names import NAME\nprint(NAME, __name__, sys.argv[1:], os.path.basename(sys.argv[0]))",
    });
    expect(await p.output("build -- -x")).toBe("package\nshared __main__ ['-x'] build.py");
    p.write({ "src/app/__init__.py": "" });
    expect(await p.output("build -- -x")).toMatch(/^shared/);
  });

  test.each([
    'import argparse\np = argparse.ArgumentParser()\np.add_argument("--input", type=argparse.FileType("r"))\nprint(p.parse_args().input.read())',
    'import click\n@click.command()\n@click.option("--input", type=click.File())\ndef main(input): print(input.read())\nmain()',
  ])("a file to open is a path, from where it was typed: %#", async (text) => {
    const p = planning({ "steps/a.py": text, "data/rows.txt": "rows" });
    expect(await p.output("--input rows.txt", { cwd: "data" })).toBe("rows");
    expect(await p.output("--input -", { input: "piped" })).toBe("piped");
  });

  test("the defaults of type parameters are no syntax error", async () => {
    const text =
      "type A[T = int] = list[T]\nclass B[T: (int, str) = str, *Ts = *tuple[int, ...]]: pass\ndef c[\n  **P = [int],  # ]\n  U = Literal[']'],\n](): pass";
    expect(await planning({ "steps/a.py": text }).output("--check")).toContain("no problems");
  });
});

describe(".env files", () => {
  const printing = (dotenv, text) =>
    planning({ "pipeline.yaml": `steps: { a: { run: [printenv, IT], dotenv: ${dotenv} } }`, ".env": text });

  test.each([
    ["IT\nOTHER: x", { IT: "inherited" }, "inherited"],
    ["IT: a=b # note", {}, "a=b"],
    ['HOST=db\nIT="pg://${HOST}:$PORT/${NONE:-${HOST}x}"', { PORT: "1" }, "pg://db:1/dbx"],
    ["IT:http://a/b", {}, "http://a/b"],
    ["IT : a=b", {}, "a=b"],
    ["IT:B=1\nIT='it\\'s' # note", {}, "it's"],
    ['A=1\nIT="\\\\$A"', {}, "\\1"],
    ["A=1\nIT=C:\\apps\\${A}", {}, "C:\\apps\\1"],
    ["A=1\nIT=a\\$A", {}, "a$A"],
    ["HOST=file\nIT=$HOST", { HOST: "real" }, "real"],
    ["E=\nIT=${E-a}|${E:-b}|${E+c}|${E:+d}", {}, "|b|c|"],
    ["A=1\nIT='${A}'", {}, "${A}"],
    ['A=1\nIT="\\$A $$A"', {}, "$A $A"],
  ])("%j with %j gives %j", async (text, env, printed) => {
    expect(await printing("{ file: .env, expand: true }", text).output("", { env })).toBe(printed);
  });

  test("a required variable is an error, and without expand a reference is warned of", async () => {
    expect(await printing("{ file: .env, expand: true }", "IT=${NONE:?}").refusal("")).toContain(
      "requires the variable NONE",
    );
    expect(await printing(".env", "IT=${A}").splat("-q")).toMatchObject({
      stdout: "${A}",
      stderr: expect.stringContaining("expand: true"),
    });
    expect((await printing("{ file: .env, expand: false }", "IT=${A}").splat("-q")).stderr).toBe("");
  });
});
