import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { shapes } from "../../src/load/entry/keys.ts";
import { readYaml } from "../../src/load/entry/read.ts";
import { literalValue } from "../../src/load/entry/values.ts";
import { readHeader } from "../../src/load/scripts/header.ts";
import { collectProblems } from "../../src/model/problem.ts";
import { runs } from "../support/seeds.ts";
import { plain } from "./loaded.ts";

const RUNS = runs(500);
const KEYS = "params steps values matrix retries env run default __proto__ constructor <<".split(" ");
const MARKS = [..."[]{},?|>#'\"\\\t\n", "\n  ", "- ", "&a ", "*a", "!", "!!set ", "---", "%", "${", "a", "1"];
const yamlish = fc
  .array(fc.constantFrom(...KEYS.map((key) => `${key}: `), ...MARKS), { maxLength: 25, size: "max" })
  .map((pieces) => pieces.join(""));

test("any pipeline file is read, or gives problems that have a place", () => {
  const property = fc.property(yamlish, (text) => {
    const problems = [];
    const keys = collectProblems(problems, () => readYaml(text, "/p.yaml", shapes().pipeline, problems));
    expect(keys !== undefined || problems.length > 0).toBe(true);
    for (const { at } of problems) expect(at.line).toBeLessThanOrEqual(text.split("\n").length);
  });
  fc.assert(property, RUNS);
});

test("any header is read, or gives problems", () => {
  const property = fc.property(yamlish, (text) => {
    const problems = [];
    const keys = readHeader(`# splat:\n${text.replace(/^/gm, "#   ")}`, "/a.sh", problems);
    expect(keys !== undefined || problems.length > 0).toBe(true);
  });
  fc.assert(property, RUNS);
});

test("any data comes back from YAML as it went in", () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 4 }), (value) => {
    const data = JSON.parse(JSON.stringify({ value }));
    expect(plain(readYaml(stringify(data, { merge: true }), "/v.yaml", literalValue(), []))).toEqual(data);
  });
  fc.assert(property, RUNS);
});
