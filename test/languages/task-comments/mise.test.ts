import { describe, expect, test } from "vitest";
import { problemsOf, read, texts, UNDECLARED } from "./read.ts";

const keysOf = (...settings) => read(...settings.map((setting) => `#MISE ${setting}`)).entry.keys;
const namesOf = ({ params }) => params.map(({ name }) => name);

describe("USAGE lines", () => {
  test.each([
    [
      'flag "-o --out-dir <dir>"',
      { name: "out-dir", aliases: ["o"], channel: { variable: "usage_out_dir" } },
    ],
    ['flag "--maxAge <n>"', { channel: { variable: "usage_max_age" } }],
    ['flag "--seed <n>" default="007"', { default: texts("007")[0], sendDefault: true }],
    ['flag "--url <u>" required=#true env="DB_URL" help="Where"', { required: true, env: "DB_URL" }],
    ['flag "--url <u>" required=true', { required: true }],
    ['flag "--force"', { type: "boolean", channel: { booleans: { true: "true", false: "" } } }],
    ['flag "--color" negate="--no-color" default=#true', { channel: { booleans: undefined } }],
    ['flag "--loud" count=#true', { type: "integer" }],
    ['flag "--tag <t>" var=#true var_max=3', { type: "list", count: { max: 3 } }],
    [
      'flag "--db" { arg "<db>" { choices "pg" "lite"; }; }',
      { type: "string", choices: texts("pg", "lite") },
    ],
    ['arg "<table>"', { required: true, rest: true }],
    ['arg "<table>" default="users"', { required: false }],
    ['arg "[tables]..."', { type: "list", required: false }],
  ])("%s", (line, param) => {
    expect(read(`#USAGE ${line}`)).toMatchObject({ params: [param], problems: [] });
  });

  test.each(["#USAGE", "# [USAGE]", "# USAGE", "//USAGE", "::USAGE", "#MISE"])("may open with %s", (mark) => {
    const { params } = read(`${mark} flag "--db <db>" {`, `${mark}   choices "pg"`, `${mark} }`);
    expect(params).toMatchObject([{ name: "db", choices: texts("pg") }]);
  });

  test("flags that conflict exclude each other", () => {
    const { exclusive } = read('#USAGE flag "--all" conflicts="-t"', '#USAGE flag "-t --table <t>"');
    expect(exclusive).toEqual([["all", "table"]]);
  });

  test("a subcommand's flags exist only with it", () => {
    expect(read('#USAGE cmd "up" { flag "--now"; }', '#USAGE cmd "down"').params).toMatchObject([
      { name: "cmd", choices: texts("up", "down", "") },
      { name: "now", onlyWith: { name: "cmd", values: ["up"] } },
    ]);
  });

  test("end at the first line of code", () => {
    expect(namesOf(read('#USAGE flag "--one"', "cat <<END", '#USAGE flag "--two"', "END"))).toEqual(["one"]);
  });

  test.each([["#MISE raw_args=true"], ["#!/usr/bin/env -S usage bash"]])(
    "are left alone after %s",
    (line) => {
      expect(read(line, '#USAGE flag "--one"')).toMatchObject({ params: [], rest: true });
    },
  );
});

describe("MISE lines", () => {
  test.each([
    ['depends=["lint", "db:start", { task = "gen:*" }]', { needs: ["lint", "db/start", "gen/*"] }],
    ['dir="{{config_root}}/db"', { cwd: "${splat.root}/db" }],
    ['dir="~/db"', { cwd: "${env:HOME}/db" }],
    ['confirm="Drop {{usage.table}}?"', { confirm: "Drop ${table}?" }],
    ['timeout="30s"', { timeout: "30s" }],
    ["raw=true", { interactive: true }],
    ['env={A=1, B=false, C="$A/${lower}"}', { env: { A: "1", B: null, C: "1/$${lower}" } }],
    ["hide=true", { env: { MISE_TASK_NAME: "db:reset", MISE_PROJECT_ROOT: "${splat.root}" } }],
  ])("%s", (setting, keys) => {
    expect(keysOf(setting)).toMatchObject(keys);
  });

  test("a list may span lines, and tables add up", () => {
    const keys = keysOf("depends=[", '  "a",', '  "b",', "]", 'env.A="1"', 'env.B="2"');
    expect(keys).toMatchObject({ needs: ["a", "b"], env: { A: "1", B: "2" } });
  });

  test("sources and outputs start from the task's folder", () => {
    const keys = keysOf('dir="db"', 'sources=["*.sql"]', 'outputs=["{{config_root}}/out/db"]');
    expect(keys).toMatchObject({ sources: ["db/*.sql"], artifacts: ["out/db"] });
  });

  test("sources that cannot be carried over only cost the skipping", () => {
    const declaration = read('#MISE sources=["../other/*"]');
    expect(declaration.entry.keys.sources).toBeUndefined();
    expect(declaration.problems).toMatchObject([{ severity: "warning" }]);
  });

  test("a mise task may leave its arguments to argc", () => {
    const task = read('#MISE description="Reset"', "# @flag --hard", 'eval "$(argc --argc-eval "$0" "$@")"');
    expect(task).toMatchObject({ description: "Reset", params: [{ name: "hard" }] });
  });
});

test.each([
  ['#MISE tools={node="22"}', `mise's "tools" is not supported`],
  ['#MISE depends_post=["clean"]', `mise's "depends_post" is not supported`],
  ["#MISE constructor=1", `mise's "constructor" is not supported`],
  ['#MISE depends=["build --release"]', "a dependency with arguments"],
  ["#MISE dir=\"{{exec(command='pwd')}}\"", "the template {{exec"],
  ['#MISE env={_.file=".env"}', "the table or list under env._"],
  ['#MISE depends=["build"', "this MISE line is not TOML"],
  ['#USAGE mount run="tool --spec"', `usage's "mount" is not supported`],
  ['#USAGE flag "--a <a>" required_if="--b"', `usage's "required_if" is not supported`],
  ['#USAGE flag "--a', "this USAGE line cannot be read"],
])("%s stops the step", (line, message) => {
  expect(problemsOf(read("#!/bin/sh", line))).toEqual([expect.stringContaining(`error 2: ${message}`)]);
});

test.each([
  ["# USAGE: reset TABLE"],
  ["# USAGE reset TABLE"],
  ["#USAGE"],
  ["#USAGE reset [table]"],
  ["#USAGE reset.sh <table>"],
  ['# MISE dir="db"'],
  ["echo $MISE_ENV"],
])("%s is no declaration", (line) => {
  expect(read(line)).toBe(UNDECLARED);
});
