import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runs } from "../../support/seeds.ts";
import { problemsOf, read, texts, UNDECLARED } from "./read.ts";

const EVAL = 'eval "$(argc --argc-eval "$0" "$@")"';
const argc = (...lines) => read(...lines, EVAL);
const namesOf = ({ params }) => params.map(({ name }) => name);

describe("one line", () => {
  test.each([
    ["@option --region", { type: "string", required: false, channel: { flag: "--region=", joined: true } }],
    ["@option -r --region! <NAME>  Where to", { aliases: ["r"], required: true, description: "Where to" }],
    ["@option -r  Short only", { name: "r", channel: { flag: "-r=" } }],
    ["@option +size", { name: "size", channel: { flag: "+size=" } }],
    ["@option --tag*", { type: "list", required: false }],
    ["@option --tag+,", { type: "list", required: true }],
    ["@option --mode=fast", { default: texts("fast")[0] }],
    ['@option --title="two words" Shown', { default: texts("two words")[0], description: "Shown" }],
    ["@option --mode=`_pick`", { defaultCode: "`_pick`" }],
    ["@option --mode[fast|'a|b']", { choices: texts("fast", "a|b") }],
    ["@option --mode[=fast|safe]", { choices: texts("fast", "safe"), default: texts("fast")[0] }],
    ["@option --pair <KEY> <VALUE>", { type: "list", count: { min: 2, max: 2 }, channel: { many: true } }],
    ["@option --files <FILE+>", { type: "list", count: { min: 1, max: undefined } }],
    ["@option -D-", { name: "D", channel: { flag: "-D", joined: true } }],
    ["@option --port $$", { env: "RESET_PORT" }],
    ["@option --port $HTTP_PORT <N>", { env: "HTTP_PORT", description: undefined }],
    ["@flag -f --force", { type: "boolean", channel: { via: "switch", on: "--force" } }],
    ["@flag --loud*", { type: "integer", channel: { via: "count", flag: "--loud" } }],
    ["@arg files+", { type: "list", required: true, rest: true, channel: { via: "positional" } }],
    ["@env API_URL!", { required: true, env: "API_URL", channel: { variable: "API_URL" } }],
  ])("%s", (line, param) => {
    expect(argc(`# ${line}`)).toMatchObject({ params: [param], problems: [] });
  });

  test("choices that a function gives are left to argc", () => {
    expect(argc("# @option --branch[`_branches`]").params[0].choices).toBeUndefined();
  });

  test("one that is malformed is an error, and one that takes all later words a warning", () => {
    expect(problemsOf(argc("# @option region", "# @option --exec~"))).toEqual([
      "error 1: this @option line cannot be read",
      "warning 2: this @option cannot be given by name",
    ]);
  });

  test("the system's variables are no inputs", () => {
    expect(namesOf(argc("# @env HOME!", "# @env STAGE"))).toEqual(["STAGE"]);
  });
});

describe("subcommands", () => {
  const declaration = argc(
    "# @describe Manage backups",
    "# @flag --trace-sql",
    "# @cmd Make one",
    "# @option --disk",
    "# @arg label!",
    "save() { :; }",
    "# @cmd Read one back",
    "# @option --disk",
    "# @arg label",
    "function load { :; }",
    "# @cmd",
    "# @flag --all",
    "load::check() { :; }",
  );
  const param = (name) => declaration.params.find((each) => each.name === name);

  test("each level has a parameter that chooses", () => {
    expect(declaration).toMatchObject({ description: "Manage backups", rest: true, problems: [] });
    expect(param("command").choices).toEqual(texts("save", "load"));
    expect(param("load-command")).toMatchObject({ choices: texts("check"), onlyWith: { values: ["load"] } });
    expect(param("all").onlyWith).toEqual({ name: "load-command", values: ["check"] });
  });

  test("a name that they declare alike is one parameter", () => {
    expect(param("disk").onlyWith).toEqual({ name: "command", values: ["save", "load"] });
  });

  test("a name that they declare differently takes the later one's name", () => {
    const commands = [
      "# @cmd",
      "# @arg label!",
      "save() { :; }",
      "# @cmd",
      "# @flag --label",
      "list() { :; }",
    ];
    expect(namesOf(argc(...commands))).toEqual(["command", "label", "list-label"]);
  });
});

test("tags that open a file count without a call to argc", () => {
  expect(namesOf(read("#!/bin/bash", "# @describe Greet", "# @option --name", "echo hi"))).toEqual(["name"]);
});

test.each([
  ["shdoc", ["# @description Copies", "# @option -f Force", "# @arg $1 string A path", "copy() { :; }"]],
  ["Doxygen", ["## @file tool.sh", "## @author Someone", "echo hi"]],
  ["a function's notes", ["set -e", "# @option --fast", "go() { :; }"]],
])("the tags of %s are not argc's", (_, lines) => {
  expect(read(...lines)).toBe(UNDECLARED);
});

test("no tag makes the reader throw", () => {
  const piece = fc.constantFrom(..."- -- + a B ! * ~ = [ ] | < > ` ' \" $ $$ : .".split(" "), " ");
  const tag = fc.tuple(fc.constantFrom("option", "flag", "arg", "env"), fc.array(piece));
  fc.assert(
    fc.property(tag, ([kind, pieces]) => {
      for (const name of namesOf(argc(`# @${kind} ${pieces.join("")}`))) expect(name).toMatch(/[a-z0-9]/i);
    }),
    runs(3000),
  );
});
