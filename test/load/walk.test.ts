import { mkdirSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createWorld, loadScript } from "../../src/load/index.ts";
import { distinctNames, spellingsOf } from "../../src/load/tree/naming.ts";
import { project } from "../support/project.ts";
import { runs } from "../support/seeds.ts";
import { empty, loaded } from "./loaded.ts";

const steps = (...names) => empty(...names.map((name) => `steps/${name}`));

test("the root is the nearest folder with a pipeline file", async () => {
  const files = empty("pipeline.yaml", "sub/pipeline.yml", "sub/steps/a.sh", "sub/deep/steps/b.sh");
  const { tree, ids, path } = await loaded(files, { start: "sub/deep" });
  expect([tree.top.pipeline.root, tree.top.pipeline.file]).toEqual([path("sub"), path("sub/pipeline.yml")]);
  expect(ids).toEqual(["a"]);
});

test("a steps folder is enough, and with neither the error says what to do", async () => {
  expect((await loaded(steps("a.sh"))).tree.top.pipeline.file).toBeUndefined();
  await expect(loaded(empty("a.sh"))).rejects.toThrow(/--init.*--steps/);
});

test("any folder can be the tree, with its group file and no pipeline file", async () => {
  const files = { "pipeline.yaml": "nonsense: 1", "eng/_group.yaml": "strict: true", "eng/a.sh": "" };
  const { tree, ids, problems, root, reload } = await loaded(files, { steps: "eng" });
  expect([ids, problems, tree.top.entry, tree.top.pipeline.root]).toEqual([
    ["a"],
    [],
    { strict: true },
    root,
  ]);
  await expect(reload({ steps: "gone" })).rejects.toThrow('there is no folder "gone"');
});

test("one script is a tree of one step", async () => {
  const { root, env } = project({ "tools/10-greet.sh": 'echo "$WHO"' });
  const [step] = (await loadScript("tools/10-greet.sh", createWorld({ cwd: root, env }))).top.children;
  expect([step.id, step.variants[0].declaration.params[0].name]).toEqual(["greet", "WHO"]);
});

test("prefixes come first by number, then names whatever their case, digits by value", async () => {
  const names = "b.sh A.sh t10.sh t9.sh 10-x.sh 9_y/z.sh 009.a.sh build-all.sh build.sh é.sh".split(" ");
  const { ids } = await loaded(steps(...names));
  expect(ids.join(" ")).toBe("a y/z x A b build build-all t9 t10 é");
});

test.each([
  ["00-run.sh 01-run.sh", "00-run 01-run"],
  ["gen.py gen.sh", "gen.py gen.sh"],
  ["1-gen.py 1-gen.sh 2-gen.sh", "1-gen.py 1-gen.sh 2-gen"],
  ["build.sh build/a.sh", "build/a build.sh"],
  ["10.sh 2.sh v1.2.sh", "2 10 v1.2"],
  ["1-2-x.sh 2-x.sh 3-x.sh", "1-2-x 2-x.sh 3-x"],
  ["__proto__/a.sh constructor.sh A.PS1", "A constructor"],
])("%s have the ids %s", async (names, ids) => {
  expect((await loaded(steps(...names.split(" ")))).ids.join(" ")).toBe(ids);
});

test("siblings never share an id", () => {
  const name = fc.stringMatching(/^([12]-){0,2}a(\.sh|\.py){0,2}$/);
  const distinct = (names) => {
    const ids = distinctNames(names.map((each) => spellingsOf(each, /\.\w+$/.exec(each)?.[0])));
    expect(new Set(ids).size).toBe(names.length);
  };
  fc.assert(fc.property(fc.uniqueArray(name), distinct), runs(300));
});

test("what is not a step is left out", async () => {
  const { ids } = await loaded({
    "pipeline.yaml": 'ignore: ["**/common.ps1", lib/, "./10-old.sh"]\nrunners: { .rb: [ruby, -w] }',
    ...steps("_a.sh", ".b.sh", "node_modules/c.js", "d.d.ts", "README.md", "common.ps1", "x/common.ps1"),
    ...steps("lib/e.sh", "10-old.sh", "kept.rb"),
    "steps/tool": "#!/bin/sh",
    "steps/tool~": "#!/bin/sh",
    "steps/tool.orig": "#!/bin/sh",
    "steps/#tool#": "#!/bin/sh",
    "steps/lib.rs": "#![no_std]",
    "steps/report.pl": "#!/usr/bin/perl",
  });
  expect(ids).toEqual(["kept", "report", "tool"]);
});

test("the #! line, a runner and the extension choose the language", async () => {
  const { node } = await loaded({
    "pipeline.yaml": "runners: { .task: bash -e, .RB: [ruby] }",
    "steps/a": "#!/usr/bin/env -S bash -eu\n",
    "steps/b.task": "",
    "steps/c.sh": "#!/usr/bin/env pwsh\n",
    "steps/d.rb": "#!/opt/ruby\n",
  });
  const programs = ["a", "b", "c", "d"].map((id) => node(id).variants[0].program);
  expect(programs.map(({ language, interpreter }) => [language, interpreter.join(" ")])).toEqual([
    ["shell", "/usr/bin/env -S bash -eu"],
    ["shell", "bash -e"],
    ["powershell", "/usr/bin/env pwsh"],
    [undefined, "ruby"],
  ]);
});

test.each([
  ["linux", "build.sh", "build.ps1"],
  ["windows", "build.ps1", "build.sh"],
])("on %s, twins are one step that runs %s", async (os, own, other) => {
  const { ids, node, path } = await loaded(steps("build.sh", "build.ps1", "build.cmd"), { os });
  const { variants, twin, files } = node("build");
  expect(ids).toEqual(["build"]);
  expect(files).toEqual([path(`steps/${own}`), path(`steps/${other}`)]);
  expect([variants[0].program.path, twin.program.path]).toEqual(files);
});

test("links are followed, and a loop is skipped with a warning", async () => {
  const prepare = ({ path }) => {
    symlinkSync(path("shared"), path("steps/linked"));
    symlinkSync(path("steps"), path("shared/back"));
    symlinkSync("self.sh", path("steps/self.sh"));
  };
  const { ids, tree } = await loaded(empty("steps/a.sh", "shared/b.sh"), { prepare });
  expect(ids).toEqual(["a", "linked/b"]);
  expect(tree.problems.map(({ severity, message }) => [severity, /loop/.test(message)])).toEqual([
    ["warning", true],
    ["warning", true],
  ]);
});

test("a tree may be 32 deep, and no deeper", async () => {
  const nested = (depth) => steps(`${"d/".repeat(depth)}a.sh`);
  expect((await loaded(nested(32))).ids).toHaveLength(1);
  await expect(loaded(nested(33))).rejects.toThrow("limit of 32 levels");
});

test("a tree of over 50,000 steps is refused", async () => {
  const prepare = ({ path }) => {
    mkdirSync(path("steps"));
    for (let link = 0; link < 201; link++) symlinkSync(path("many"), path(`steps/${link}`));
  };
  const files = empty(...Array.from({ length: 250 }, (_, index) => `many/${index}.sh`));
  await expect(loaded(files, { prepare })).rejects.toThrow("limit of 50,000 steps");
});
