import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { languageNamed } from "../../src/languages/index.ts";
import { loaded } from "./loaded.ts";

const header = (mark) => `${mark} splat:\n${mark}   description: Build\n${mark}\n${mark}   manual: true\n`;

test.each([
  ["a.sh", `#!/bin/sh\n\n# Licence\n${header("#")}# More prose: here\necho`],
  ["a.js", `/*\n * Licence\n */\n${header("//")}`],
  ["a.py", `"""What it does."""\n${header("#")}`],
  ["a.ps1", `<#\n.SYNOPSIS\nOther\n#>\n${header("#")}`.replaceAll("\n", "\r\n")],
  ["a.ps1", Buffer.from(`\uFEFF${header("#")}`, "utf16le")],
  ["a", `#!/usr/bin/lua\n${header("--")}`],
  ["a.cmd", `@echo off\n${header("REM")}`],
  ["a.bat", header("::")],
  ["a.sh", "#splat: { description: Build, manual: true }"],
])("a header is read in %s", async (name, content) => {
  const { node, problemsOf } = await loaded({ [`steps/${name}`]: content });
  expect([node("a").entry, problemsOf("a")]).toEqual([{ description: "Build", manual: true }, []]);
});

test.each([
  ["#!/bin/sh\n# splat:\n#   manaul: true", /^steps\/a.sh:3:5 .*Did you mean "manual"/],
  ["# splat:\n#   params: [", /^steps\/a.sh:2.*invalid YAML/],
  ["# splat:\n# params: {}", /^steps\/a.sh:1 .*nothing under/],
  ["# splat:\n#   run: x", /"run" is not allowed here/],
  ["# splat:\n#   parallel: true", /"matrix"/],
  ["set -e\n# splat:\n#   manual: true", /^steps\/a.sh:2 .*not read as a header/],
  ["true\necho a\r\n", /^steps\/a.sh:2 .*CRLF.*LF line endings/],
  ["echo a\recho b\r", /line endings \(CR\)/],
  [Buffer.from("\uFEFFecho ${BASH_SOURCE[1]}", "utf16le"), /UTF-16.*BASH_SOURCE.*Save the file as UTF-8/],
  ["\uFEFFcat <<'END'\n$BASH_SOURCE\nEND", /byte-order mark/],
])("what is wrong in %j is the script's problem, not the tree's", async (content, message) => {
  const { problems, problemsOf } = await loaded({ "steps/a.sh": content });
  expect([problems, problemsOf("a")]).toEqual([[], [expect.stringMatching(message)]]);
});

test("a PowerShell script in Windows-1252 is read", async () => {
  const { node } = await loaded({ "steps/a.ps1": Buffer.from("param($Who = 'René')", "latin1") });
  expect(node("a").variants[0].declaration).toMatchObject({
    params: [{ default: { text: "René" } }],
  });
});

test("prose that starts with splat: is no header", async () => {
  const { node, problemsOf } = await loaded({ "steps/a.sh": "# splat: runs this\n#   manual: true" });
  expect([node("a").entry, problemsOf("a")]).toEqual([{}, []]);
});

test("mise comments replace the language's parameters, and lie beneath the header", async () => {
  const { node, paramsOf } = await loaded({
    "steps/a.sh": `
      #!/bin/bash
      #MISE depends=["one"]
      #MISE dir="inner"
      #USAGE flag "--fast"
      # splat:
      #   needs: [two]
      #   cwd: outer
      echo "$OTHER"`,
  });
  expect(paramsOf("a")).toEqual(["fast"]);
  expect(node("a").entry).toMatchObject({
    needs: [{ value: "one" }, { value: "two" }],
    cwd: { value: { text: "outer" } },
  });
});

test("only the opening of a huge script is read, and binary data is not", async () => {
  const { node, ids, paramsOf } = await loaded({
    "steps/big.sh": `${header("#")}${"echo é\n".repeat(700_000)}echo "$LATE"`,
    "steps/packed.sh": Buffer.from('echo "$EARLY"\n\0\xff\r\n$LATE', "latin1"),
    "steps/program": Buffer.from("7f454c4600000000", "hex"),
  });
  expect(ids).toEqual(["big", "packed"]);
  expect([node("big").entry.description, paramsOf("big")]).toEqual(["Build", []]);
  expect(paramsOf("packed")).not.toContain("LATE");
  expect(node("packed").variants[0].declaration.problems ?? []).not.toContainEqual(
    expect.objectContaining({ severity: "error" }),
  );
});

function cacheFile({ env }) {
  const folder = join(env.XDG_CACHE_HOME, "splat", "declarations");
  const [name, ...others] = readdirSync(folder);
  expect(others).toEqual([]);
  return join(folder, name);
}

test("with the cache warm no parser is loaded, and the tree is the same", async () => {
  const cold = await loaded({
    "pipeline.yaml": "steps: { b: { run: 'echo $TWO' } }",
    "steps/a.sh": `${header("#")}echo "$ONE"`,
  });
  const loadReader = vi.spyOn(languageNamed("shell"), "loadReader");
  onTestFinished(() => loadReader.mockRestore());
  expect((await cold.reload()).tree).toEqual(cold.tree);
  expect(loadReader).not.toHaveBeenCalled();
});

test("an edit that keeps the size and the time is seen", async () => {
  const { path, write, reload } = await loaded({ "steps/a.sh": 'echo "$ONE"' });
  const { atime, mtime } = statSync(path("steps/a.sh"));
  write({ "steps/a.sh": 'echo "$TWO"' });
  utimesSync(path("steps/a.sh"), atime, mtime);
  expect((await reload()).paramsOf("a")).toEqual(["TWO"]);
});

test("a helper that appears or changes is seen", async () => {
  const { write, reload, paramsOf } = await loaded({ "steps/a.sh": '. "$(dirname "$0")/_lib.sh"' });
  expect(paramsOf("a")).toEqual([]);
  write({ "steps/_lib.sh": 'echo "$ONE"' });
  expect((await reload()).paramsOf("a")).toEqual(["ONE"]);
  write({ "steps/_lib.sh": 'echo "$TWO"' });
  expect((await reload()).paramsOf("a")).toEqual(["TWO"]);
});

test("a helper that its interpreter would misread is a warning, for as long as it is saved so", async () => {
  const { write, reload, problemsOf } = await loaded({
    "steps/a.sh": '. "$(dirname "$0")/_lib.sh"',
    "steps/_lib.sh": Buffer.from("\uFEFFA=1\r\n", "utf16le"),
  });
  expect(problemsOf("a")).toEqual([
    expect.stringMatching(/_lib.sh:1 .*CRLF/),
    expect.stringMatching(/_lib.sh .*UTF-16/),
  ]);
  write({ "steps/_lib.sh": "A=1\n" });
  expect((await reload()).problemsOf("a")).toEqual([]);
});

test("a damaged cache changes nothing", async () => {
  const first = await loaded({ "steps/a.sh": 'echo "$ONE"' });
  const file = cacheFile(first);
  for (const damage of [(text) => text.replaceAll("ONE", "TWO"), (text) => text.slice(0, 100), () => ""]) {
    writeFileSync(file, damage(readFileSync(file, "utf8")));
    expect((await first.reload()).tree).toEqual(first.tree);
  }
});

test("a cache that cannot be written changes nothing", async () => {
  const prepare = ({ env }) => writeFileSync(env.XDG_CACHE_HOME, "a file in the folder's place");
  expect((await loaded({ "steps/a.sh": 'echo "$ONE"' }, { prepare })).paramsOf("a")).toEqual(["ONE"]);
});
