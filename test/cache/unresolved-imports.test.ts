import { expect, test } from "vitest";
import { warnOfUnresolvedImports } from "../../src/model/unresolved-imports.ts";

test.each([
  ["require(name)", undefined, 0],
  ["require(name)", [], 1],
  ["require(name)", ["src/**", "name.js", "!steps/a.js"], 1],
  ["require(name)", ["lib/**", "./steps/a.js"], 0],
  ["require(name)", ["**"], 0],
  ["import(`../plugins/${name}.js`)", ["plugins/*.js"], 0],
  ["import(`../plugins/${name}.js`)", ["plugins/data.txt"], 1],
  ["import(`../plugins/${name}.js`)", ["plugins/*.txt"], 1],
  ["require(name)", ["**/*.js"], 0],
  ["import config", ["config.yaml"], 1],
  ["from lib.words import WORD", ["lib/words.py"], 0],
])("%s with the sources %j gets %i warnings", (code, sources, count) => {
  const unresolvedImports = [{ code, at: { file: "/root/steps/a.js", line: 1 } }];
  expect(warnOfUnresolvedImports({ id: "a", root: "/root" }, { sources, unresolvedImports })).toHaveLength(
    count,
  );
});
