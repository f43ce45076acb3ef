// The short help, the list and the suggestions, on trees like those of real repositories.
import { describe, expect, test } from "vitest";
import { project } from "./support/project.ts";
import { withTerminal } from "./terminal/screen.ts";

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const LONG =
  "Does something that takes a great many words to describe, and then does several other things as well";

function largeTree(count) {
  const script = (index) => `# ${LONG}\necho "$SHARED $ONLY_${index} $ALSO_${index % 20}"`;
  return withTerminal({
    "pipeline.yaml": `
        description: ${LONG}
        params: { stage: { default: dev, description: Where to deploy } }
        profiles: { ${numbered(30, (index) => `profile-${index}: {}`).join(", ")} }`,
    ...Object.fromEntries(numbered(count, (index) => [`steps/a-long-name-${index}.sh`, script(index)])),
  });
}

async function linesOn(p, args, columns) {
  const terminal = p.open(`splat ${args}`, { columns, rows: 400 });
  await terminal.ended();
  return terminal.text().trimEnd().split("\n");
}

describe("--help", () => {
  test.each([12, 50, 300])("fits two screens of 80 by 24 for %i steps", async (count) => {
    const lines = await linesOn(largeTree(count), "--help", 80);
    expect(lines.length).toBeLessThanOrEqual(48);
    expect(lines.join("\n")).toMatch(/a-long-name-0.*--stage.*--shared.*--dry-run.*splat --help --verbose/s);
  });

  test("leaves what one step takes, and the rarer options, to --verbose", async () => {
    const p = largeTree(50);
    expect((await p.splat("--help")).stdout).not.toMatch(/--only-7|--junit/);
    expect((await p.splat("--help --verbose")).stdout).toMatch(/--only-7.*--junit/s);
  });

  test("says how to write a value", async () => {
    expect((await largeTree(1).splat("--help")).stdout).toContain("A VALUE is --name value, or name=value.");
  });

  test("shows a group, and not the steps in it", async () => {
    const p = project({ "steps/db/seed.sh": "true", "steps/db/drop.sh": "true" });
    expect((await p.splat("--help")).stdout).toMatch(/^Steps:\n {2}db\/ +\(2 steps\)\n\n/m);
  });
});

describe("--list", () => {
  test.each([80, 120])("has one aligned line for each step at %i columns", async (columns) => {
    const lines = (await linesOn(largeTree(50), "--list", columns)).slice(0, -2);
    expect(lines).toHaveLength(50);
    expect(new Set(lines.map((line) => line.indexOf("Does something")))).toEqual(new Set([16]));
  });

  test("cuts a long description before the first required parameter", async () => {
    const parameters = ["pull-request", "build-number", "o"].map((name) => `${name}: { required: true }`);
    const p = withTerminal({
      "pipeline.yaml": `steps: { a-name-that-has-thirty-letters: { run: "true", description: "${LONG}", params: { ${parameters.join(", ")} } } }`,
    });
    const [line] = await linesOn(p, "--list", 80);
    expect(line).toMatch(/ {2}Does something.*… \(requires --pull-request…\)$/);
  });

  test("puts the variables that only a library reads after the script's own", async () => {
    const p = project({
      "steps/_lib.sh": 'echo "$COLOUR $MODE"',
      "steps/a.sh": '. "$(dirname "$0")/_lib.sh"\necho "$MODE $TARGET"',
    });
    expect((await p.splat("--list")).stdout).toContain("(takes --mode, --target, --colour)");
  });

  const ART = ["  ____  _   _ ", " | __ )| | | |", " 888b  d8P 88"];
  const MIT = [
    "Copyright (c) 2020 The Authors",
    "",
    "Permission is hereby granted, free of charge, to any person",
    "",
    "The above copyright notice shall be included in all copies.",
  ];
  const COMMENTS = {
    sh: (lines) => `${lines.map((line) => (line ? `# ${line}` : "")).join("\n")}\n\ntrue`,
    py: (lines) => `r"""\n${lines.join("\n")}\n"""`,
    ps1: (lines) => `<#\n.SYNOPSIS\n${lines.join("\n")}\n#>\nparam()`,
    mjs: (lines) => `/**\n${lines.map((line) => ` * ${line}`).join("\n")}\n */\n\nconsole.log();`,
  };

  test.each([
    ["art", [...ART, "", "Builds the site."], "Builds the site."],
    ["a border", ["=== Builds the site ==="], "Builds the site"],
    ["an abbreviation", ["Compares old vs. new output."], "Compares old vs. new output."],
    ["only art", ART, undefined],
    ["only a licence", MIT, undefined],
    [
      "the MPL",
      ["This Source Code Form is subject to the terms of the Mozilla Public", "License, v. 2.0."],
      undefined,
    ],
    ["a BSD notice", ["Use of this source code is governed by a BSD-style license that can be"], undefined],
    ["a GPL notice", ["This file is part of Foo.", "", "Foo is free software: you can share it."], undefined],
    ["the Unlicense", ["This is free and unencumbered software released into the public domain."], undefined],
    ["a licence first", [...MIT, "", "Builds the site."], "Builds the site."],
    ["a licence after", ["Builds the site.", "Copyright 2020 The Authors"], "Builds the site."],
    ["the word copyright", ["Checks the copyright headers."], "Checks the copyright headers."],
  ])("describes a script that opens with %s", async (_, lines, expected) => {
    const files = Object.entries(COMMENTS).map(([kind, comment]) => [
      `steps/${kind}.${kind}`,
      comment(lines),
    ]);
    const p = project(Object.fromEntries(files));
    const { steps } = JSON.parse((await p.splat("--list --json")).stdout);
    expect(steps.map(({ description }) => description || undefined)).toEqual(files.map(() => expected));
  });
});

test.each([
  ["Build", 'Did you mean "build"?'],
  ["build.ps1", 'Did you mean "build"?'],
  ["seed", 'Did you mean "db/seed"?'],
  ["SEED", 'Did you mean "db/seed"?'],
  ["sead", 'Did you mean "db/seed"?'],
  ["DB/Seed", 'Did you mean "db/seed"?'],
  ["unit/Fast", 'Did you mean "web/unit/fast"?'],
  ["lint", 'Did you mean one of "db/lint", "web/lint"?'],
  [". --skip Seed", 'Did you mean "db/seed"?'],
  ["db:lint", 'Did you mean "db/lint"?'],
  ["web::unit::fast", 'Did you mean "web/unit/fast"?'],
  ["10-db/20-seed", 'Did you mean "db/seed"?'],
  ["web/fast", 'Did you mean "web/unit/fast"?'],
  ["build/seed", 'Did you mean "db/seed"?'],
  ["web/something-else", 'Did you mean "web"?'],
  ["list", 'Did you mean "splat --list"?'],
  ["help", 'Did you mean "splat --help"?'],
  ["check", 'Did you mean "web/check"?'],
  ["something-else", 'Run "splat --list"'],
])("splat %s suggests a target", async (args, hint) => {
  const ids = ["build", "db/build", "db/seed", "db/lint", "web/lint", "web/check", "web/unit/fast"];
  const p = project(Object.fromEntries(ids.map((id) => [`steps/${id}.sh`, "echo ran"])));
  expect(await p.splat(args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(hint) });
});

test.each([
  [{}, true],
  [{ "pipeline.yaml": "default: []" }, false],
])("with values, no target and %j, the hint offers to run all steps: %s", async (files, offers) => {
  const p = project({ ...files, "steps/build.sh": 'echo "$CONFIG"' });
  const { stderr } = await p.splat("--config Release");
  expect(stderr).toContain("there is no target");
  expect(stderr.includes('"." for all steps')).toBe(offers);
});

test.each([
  ["steps: { a: { run: x, deps: [] } }", "needs"],
  ["steps: { a: { cmds: [x] } }", "run"],
  ["tasks: {}", "steps"],
])("another runner's key in %s gets splat's as the suggestion", async (text, key) => {
  const { stderr } = await project({ "pipeline.yaml": text }).splat("--list");
  expect(stderr).toContain(`Did you mean "${key}"?`);
});

test("with commands, the usage lines put splat's options first", async () => {
  const p = project({ "pipeline.yaml": "commands: true", "steps/test.sh": 'echo "$@"' });
  expect((await p.splat("--help")).stdout).toContain("Usage: splat [OPTION…] [TARGET] [VALUE…] [ARG…]");
  expect((await p.splat("test --help")).stdout).toContain("Usage: splat [OPTION…] test [VALUE…] [ARG…]");
});

test("a value whose name starts with a parameter's gets that suggestion", async () => {
  const p = project({ "steps/build.sh": 'echo "$CONFIG"' });
  expect((await p.splat("build --configuration Release")).stderr).toContain('Did you mean "config"?');
});

test("the error for a Mandatory parameter explains why its default does not count", async () => {
  const p = project({ "steps/a.ps1": 'param([Parameter(Mandatory)]$Os = "windows")' });
  expect((await p.splat("a --dry-run")).stderr).toContain(
    "PowerShell ignores the default of a Mandatory parameter.",
  );
});
