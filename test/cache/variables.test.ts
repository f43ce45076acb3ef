import { expect, test } from "vitest";
import { findMentions } from "../../src/cache/variables.ts";
import { digest } from "../../src/util/digest.ts";
import { cached, filesUnder } from "../support/cached.ts";

const ENV = { APP_MODE: "1", BUILD_ID: "1", CI_JOB_ID: "1", NODE: "1", OS: "1", _: "1" };

test.each([
  "print $ENV{APP_MODE};",
  "puts ENV.fetch('APP_MODE')",
  "echo %APP_MODE%",
  "const { APP_MODE } = process.env;",
  'main(auto_envvar_prefix="APP")',
  'main(auto_envvar_prefix="app")',
  'SettingsConfigDict(env_prefix="app_")',
  "class Settings(BaseSettings):\n  app_mode: str",
  'yargs().env("APP")',
  'yargs().env().option("app-mode")',
  'process.env["APP_" + name]',
  'os.environ[f"APP_{name}"]',
  'environ["app_mode".upper()]',
  '{k.lower(): v for k, v in environ.items()}["app_mode"]',
  "echo ${!APP_@}",
  "echo ${!APP*}",
  "prefix=APP",
  "env | grep ^APP",
  "Get-ChildItem env:APP*",
  'printenv "${name}_MODE"',
])("%s may read APP_MODE", (text) => {
  expect(findMentions(text, { env: ENV, os: "linux" })).toEqual(["APP_MODE"]);
});

test.each([
  ['main(auto_envvar_prefix="my-app")', "MY_APP_MODE"],
  ['SettingsConfigDict(env_prefix="app")', "APPMODE"],
  ['yargs().env("APP")', "APPMODE"],
])("%s may read %s", (text, variable) => {
  expect(findMentions(text, { env: { [variable]: "1" }, os: "linux" })).toEqual([variable]);
});

test("ordinary words name no variable, and case counts except on Windows", () => {
  const text = 'import os\nfor _ in "build": node(app_mode, MY_APP_MODES, BUILD, env["CI"])';
  expect(findMentions(text, { env: ENV, os: "linux" })).toEqual([]);
  expect(findMentions("import os\necho %app_mode%", { env: ENV, os: "windows" })).toEqual(["APP_MODE"]);
});

test("a variable reruns a step in a language that splat does not read, a run list, and a helper", async () => {
  const p = cached(
    {},
    {
      "pipeline.yaml": `steps:
        perl: { sources: [] }
        list: { run: [printenv, stage], sources: [] }
        helped: { sources: [] }
        moved: { run: . ./lib.sh, cwd: sub, sources: [] }
        other: { run: echo other, sources: [] }`,
      "steps/perl.pl": '#!/usr/bin/env perl\nprint "$ENV{stage}\\n";',
      "steps/helped.mjs": 'import "../lib.mjs";',
      "sub/lib.sh": "printenv stage",
      "lib.mjs": "const { stage } = process.env; console.log(stage);",
    },
  );
  const printed = async (stage) => (await p.splat("", { env: { stage } })).stdout;
  expect(await printed("a")).toBe("a\na\na\na\nother");
  expect([await printed("a"), await printed("b")]).toEqual(["", "b\nb\nb\nb"]);
});

test("a variable reruns a step if a script among its sources reads it, or if a value names it", async () => {
  const p = cached(
    {},
    {
      "pipeline.yaml": `steps:
        started: { run: sh tools/show.sh, sources: [tools] }
        beside: { sources: [steps] }
        told: { run: printenv "$NAME", env: { NAME: REGION }, sources: [] }
        data: { run: wc -l < tools/notes.txt > /dev/null; echo data, sources: [tools] }`,
      "steps/beside.sh": 'sh "$(dirname "$0")/_show.sh"',
      "steps/_show.sh": "echo $REGION",
      "tools/show.sh": "echo $REGION",
      "tools/notes.txt": "REGION",
    },
  );
  const printed = async (REGION) => (await p.splat("started beside told data", { env: { REGION } })).stdout;
  expect(await printed("eu")).toBe("eu\neu\neu\ndata");
  expect([await printed("eu"), await printed("us")]).toEqual(["", "us\nus\nus"]);
});

test("a variable that looks like a credential counts only through the slow digest", async () => {
  const p = cached({ build: ["sources: [], artifacts: []", "env | grep -c ^APP_"] });
  const env = { APP_TOKEN: "hunter2", APP_DB: "pg://me:opens@db", APP_MODE: "fast" };
  await p.ran("", { env });
  const stored = Object.values(filesUnder(p.path(".splat"))).join("");
  const traces = Object.values(env).map((text) => [text, digest(JSON.stringify(text))]);
  expect(traces.map((texts) => texts.map((text) => stored.includes(text)))).toEqual([
    [false, false],
    [false, false],
    [false, true],
  ]);
  expect(await p.why("build", "", { env: { ...env, APP_TOKEN: "other" } })).toBe(
    "the inherited variable APP_TOKEN changed",
  );
});
