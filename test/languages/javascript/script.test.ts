import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runs } from "../../support/seeds.ts";
import { outline, read, warnings } from "./support.ts";

describe("parseArgs", () => {
  const IMPORT = 'import { parseArgs } from "node:util";\n';

  test("options become the words that it accepts", () => {
    const declaration = read(`${IMPORT}parseArgs({ allowNegative: true, options: {
      outDir: { type: "string", short: "o", default: "dist" },
      tag: { type: "string", multiple: true },
      minify: { type: "boolean", default: true },
      loud: { type: "boolean", multiple: true },
    } });`);
    expect(outline(declaration)).toEqual([
      ...["outDir string = 'dist'", "tag list<string>", "minify boolean = true", "loud integer"],
    ]);
    expect(declaration.params.map(({ channel }) => channel)).toEqual([
      { via: "option", flag: "--outDir=", joined: true },
      { via: "option", flag: "--tag=", joined: true },
      { via: "switch", on: "--minify", off: "--no-minify" },
      { via: "count", flag: "--loud" },
    ]);
    expect(declaration.params[0].aliases).toEqual(["o"]);
    expect(declaration).toMatchObject({ rest: false, problems: [] });
  });

  test.each([
    'import util from "util"; util.parseArgs({ options });',
    'import { parseArgs as parse } from "util"; parse({ options: { ...options } });',
    'const { parseArgs } = require("node:util"); const config = { options }; parseArgs(config);',
    'require("util").parseArgs({ args: process.argv.slice(2), options });',
    'const { parseArgs } = await import("node:util"); parseArgs({ options });',
    `${IMPORT}function main(args) { parseArgs({ args, options }); } main(process.argv.slice(2));`,
    `${IMPORT}const main = (args = process.argv.slice(2)) => parseArgs({ args, options }); main();`,
  ])("is found in %j", (text) => {
    const declaration = read(`const options = { a: { type: "string" } } as const;\n${text}`);
    expect(outline(declaration)).toEqual(["a string"]);
    expect(declaration.problems).toEqual([]);
  });

  test("a script's own function of that name is not it", () => {
    const declaration = read('function parseArgs() {} parseArgs({ options: { a: { type: "string" } } });');
    expect(declaration.params).toEqual([]);
  });

  test.each([
    ["const options = { a: { type: 'string' } }; options[name] = {}; parseArgs({ options });", ["a string"]],
    ["parseArgs({ options: { ...shared(), a: { type: 'string' }, b: { type } } });", ["a string"]],
    ["parseArgs({ args: process.argv.slice(3), options: { a: { type: 'string' } } });", []],
    ["parseArgs({ options: { a: { type: 'string' } } }); parseArgs({});", []],
  ])("%j is not settled", (text, expected) => {
    const declaration = read(IMPORT + text);
    expect(outline(declaration)).toEqual(expected);
    expect(warnings(declaration)[0]).toMatch(/^warning 2: .*parseArgs/);
    expect(declaration).toMatchObject({ style: "flags", rest: true });
  });

  test.each([
    [`${IMPORT}parseArgs({ allowPositionals: true });`, true],
    [`${IMPORT}parseArgs({ args: process.argv.slice(2) });`, false],
    ["const [file] = process.argv.slice(2);", true],
    ["import { argv } from 'node:process'; argv[2];", true],
    ["import { program } from 'commander';", true],
    ["if (process.argv[1] === __filename) {}", false],
  ])("%j takes the rest: %s", (text, rest) => expect(read(text).rest).toBe(rest));
});

describe("process.env", () => {
  test.each([
    ["process.env.A; process.env['B']; process.env?.C", ["A", "B", "C"]],
    ["const { A, B: b = 'x' } = process.env", ["A", "B = 'x'"]],
    ["import { env } from 'node:process'; env.A", ["A"]],
    ["const { env } = process; const all = env; all.A!", ["A"]],
    ["process.env.PORT || 3000; process.env.A ?? join('x')", ["PORT = '3000'", "A = code join('x')"]],
    ["process.env.A ??= 'true'", ["A boolean = true"]],
    ["process.env.A ?? 'x'; process.env.A ?? 'y'", ["A"]],
    ["if (process.env.A || process.env.B) {}", ["A", "B"]],
    ["process.env.A = '1'; process.env.A; delete process.env.B", []],
    ["process.env.A = process.env.A || 'x'", ["A = 'x'"]],
    ["if (quick) process.env.A = '1'; process.env.A", ["A"]],
    ["process.env.HOME; process.env.SPLAT_OUTPUTS; process.env.npm_package_name; process.env[name]", []],
    ["function f(process) { process.env.A } // process.env.B\n'process.env.C'", []],
  ])("%j", (text, expected) => expect(outline(read(text))).toEqual(expected));

  test.each([
    ["process.env.A === 'true'", undefined],
    ["process.env.A !== '0'", { true: "1", false: "0" }],
    ["(process.env.A ?? 'no') === 'yes'", { true: "yes", false: "no" }],
    ["const a = process.env.A || false; if (a) {}", { true: "true", false: "" }],
    ["export const a = process.env.A ?? true", { true: "true", false: "" }],
    ["const a = process.env.A || '1'; if (a && a === '1') {}", { true: "1", false: "0" }],
    ["if (!process.env.A) {}", { true: "true", false: "" }],
    ["const { A } = process.env; A && run();", { true: "true", false: "" }],
    ["const a = process.env.A; if (a && a === '1') {}", { true: "1", false: "" }],
  ])("a boolean for %j", (text, booleans) => {
    expect(read(text).params[0].channel).toEqual({ via: "variable", variable: "A", found: true, booleans });
  });
});

test("helpers are the files that it imports by a relative path, and theirs", () => {
  const files = {
    "a.ts": 'import "./step.ts"; export * from "./lib";',
    "lib/index.ts": 'require("../data.json"); import("../late.mjs");',
    "data.json": "{}",
    "late.mjs": "",
    "types.ts": "",
  };
  const text = 'import "./a.js"; import "yaml"; import "./missing.js"; import type { T } from "./types.ts";';
  expect(read(text, { files }).helpers.toSorted()).toEqual([
    ...["/work/a.ts", "/work/data.json", "/work/late.mjs", "/work/lib/index.ts"],
  ]);
});

test.each([
  ["a.mjs", 'import "yaml"; import "./b.mjs";', "nothing"],
  ["a.js", 'require("./b");', "nothing"],
  ["a.ts", 'import "node:fs";', "script"],
  ["a.ts", 'require("./b");', "script"],
  ["a.ts", 'import "./c.ts";', "script"],
  ["a.ts", 'run(); import "./c.ts";', "all"],
  ["a.ts", 'import "./c.ts"; import "yaml";', "all"],
  ["a.ts", 'import "./made-later.ts";', "all"],
  ["a.js", 'import "yaml"; if (typeof require === "function") require("a");', "nothing"],
  ["a.mjs", 'import "./c.ts";', "all"],
])("%s with %j has %s compiled", (name, text, compile) => {
  const files = { "b.mjs": "", "b.js": "", "c.ts": "" };
  expect(read(text, { name, files }).details.compile).toBe(compile);
});

test.each([
  ["#!/usr/bin/env node\n/** Cleans up. */\nimport 'a';", "Cleans up."],
  ["/** @file Cleans up. */\n\nfunction f() {}", "Cleans up."],
  ["/** Adds numbers. */\nfunction add() {}", undefined],
  ["/** Copyright 2020 */\nimport 'a';", undefined],
])("the description of %j", (text, description) => expect(read(text).description).toBe(description));

test("a script that is too large or too deep is a warning", () => {
  expect(warnings(read("a", { partial: true }))).toEqual([expect.stringContaining("too large")]);
  expect(read(`${"[".repeat(50_000)}${"]".repeat(50_000)}`).problems).toHaveLength(1);
});

test("no text makes it throw, and what it reads is plain JSON", () => {
  const pieces =
    `export default|module.exports =|(|)|{|}|[|]|a|:|=|=>|,|;|...|1n|"x"|process.env|.|??|type|a =
    |/** @param {a} [a.b=1] */|const|function|typeof|keyof|import|require`.split("|");
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 12 }), (words) => {
      const declaration = read(words.join(" "));
      expect(JSON.parse(JSON.stringify(declaration))).toEqual(declaration);
    }),
    runs(500),
  );
});

test.each([
  ["namespace A { export const b = 1; }", "namespace"],
  ["export namespace A.B { run(); }", "namespace"],
  ["module A { namespace B { if (a) b(); } }", "namespace"],
  ["class A { constructor(@inject b) {} }", "decorator"],
  ["class A { accessor b = 1; }", "accessor"],
  ["namespace A { export type B = 1; declare const c: 1; } declare global { var d: 1; }", undefined],
  ["declare namespace A { const b: 1; namespace C { const d: 1; } }", undefined],
])("what cannot be run in %j: %s", (text, word) => {
  const messages = read(text).details.unsupported?.map(({ message }) => message);
  expect(messages).toEqual(word && [expect.stringContaining(word)]);
});
