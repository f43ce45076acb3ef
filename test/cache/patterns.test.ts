import { win32 } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { covers, parseRules, pathsDownTo } from "../../src/cache/files/patterns.ts";
import { walk } from "../../src/cache/files/walk.ts";
import { project } from "../support/project.ts";
import { runs } from "../support/seeds.ts";

const FILES = [
  ".git/index",
  "app/(shop)/[id]/page.ts",
  "lib/a.ts",
  "src/.hidden",
  "src/a.ts",
  "src/gen/b.ts",
  "src/gen/keep.md",
  "src/inner/.splat/state",
  "top.md",
];

const tree = () => project(Object.fromEntries(FILES.map((name) => [name, ""])));
const list = (root, globs, as = "sources") =>
  [...new Set(walk(root, parseRules(globs, root), as).flat())].sort();

test.each([
  [["src"], ["src/.hidden", "src/a.ts", "src/gen/b.ts", "src/gen/keep.md"]],
  [["./src/gen/"], ["src/gen/b.ts", "src/gen/keep.md"]],
  [["src/g*"], ["src/gen/b.ts", "src/gen/keep.md"]],
  [["*/*.ts"], ["lib/a.ts", "src/a.ts"]],
  [["**/*.md"], ["src/gen/keep.md", "top.md"]],
  [["{lib,src/gen}/*.ts"], ["lib/a.ts", "src/gen/b.ts"]],
  [["@(lib|none)/a.ts"], ["lib/a.ts"]],
  [["app/(shop)/[id]/page.ts"], ["app/(shop)/[id]/page.ts"]],
  [["*/(shop)/**"], ["app/(shop)/[id]/page.ts"]],
  [["src/**/*.{ts,md}", "!src/gen"], ["src/a.ts"]],
  [["!**/*.ts", "src/gen"], ["src/gen/keep.md"]],
  [["src/**/*.ts", "!src/**", "src/gen/keep.md"], ["src/gen/keep.md"]],
  [[".git/index"], [".git/index"]],
  [["**/index", "**/state", "top.md/**"], []],
])("%j lists %j", (globs, expected) => {
  expect(list(tree().root, globs)).toEqual(expected);
});

test("a glob may lead out of the root, or be absolute", () => {
  const { root } = tree();
  expect(list(`${root}/lib`, ["../src/gen/**", "!**/*.md", `${root}/lib/*.ts`])).toEqual([
    "../src/gen/b.ts",
    "a.ts",
  ]);
});

test("a restore may write exactly what a walk would list", () => {
  const { root } = tree();
  const everything = [...new Set(FILES.flatMap(pathsDownTo))].sort();
  const level = fc.constantFrom("src", "gen", "*", "**", "*.ts", "{lib,src}", "g*", "*.md");
  const glob = fc.tuple(fc.constantFrom("", "", "!"), fc.array(level, { minLength: 1, maxLength: 3 }));
  fc.assert(
    fc.property(fc.array(glob, { maxLength: 3 }), (drawn) => {
      const globs = drawn.map(([sign, levels]) => sign + levels.join("/"));
      const rules = parseRules(globs, root);
      expect(list(root, globs, "artifacts")).toEqual(everything.filter((path) => covers(rules, path)));
    }),
    runs(500),
  );
});

test.each([
  "../x",
  "/etc/x",
  "out/../../x",
  "out//x",
  "out/./x",
  ".git/hooks/x",
  "a/.GIT/x",
  ".splat/x",
  "a\0",
  "",
])("no wildcard covers %j", (path) => {
  expect(covers(parseRules(["**", "out/**"], "/work"), path)).toBe(false);
});

test("on Windows, backslashes part the levels", () => {
  const rules = parseRules(["C:\\work [1]\\out\\*.dll", "D:\\far\\**"], "C:\\work [1]", win32);
  expect(rules.map(({ base }) => base)).toEqual(["out", "D:/far"]);
  expect([covers(rules, "out/a.dll"), covers(rules, "out/a.pdb")]).toEqual([true, false]);
});
