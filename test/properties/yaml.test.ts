import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { parseYaml } from "../../src/load/files/yaml.ts";
import { SplatError } from "../../src/model/problem.ts";
import { runs } from "../support/seeds.ts";
import { madeOf } from "./support.ts";

function read(text, batchSize) {
  try {
    return parseYaml(text, "/v.yaml", batchSize);
  } catch (thrown) {
    if (thrown instanceof SplatError) return "refused";
    throw thrown;
  }
}

function sameInBatches(text, size) {
  expect(read(text, size)).toEqual(read(text, Number.MAX_SAFE_INTEGER));
}

const sizes = fc.integer({ min: 1, max: 12 });

test("data is read in batches as it is whole, places and aliases included", () => {
  const styles = fc.record({
    collectionStyle: fc.constantFrom("block", "flow"),
    defaultStringType: fc.constantFrom("PLAIN", "QUOTE_DOUBLE", "BLOCK_LITERAL"),
    defaultKeyType: fc.constant("PLAIN"),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 20),
  } as const);
  const property = fc.property(fc.array(fc.jsonValue({ maxDepth: 3 })), styles, sizes, (data, style, size) =>
    sameInBatches(stringify({ data, again: [...data, data] }, style), size),
  );
  fc.assert(property, { ...runs(100), endOnFailure: true });
});

test("any text is read in batches as it is whole, or refused both ways", () => {
  const lines = ["\na: ", "\nb: ", "\nc:", "\n  d: ", "\n  e: ", "\n  - ", "\n- ", "\n<<: ", " # c", "\n# c"];
  const values = ["1", "&x ", "*x", "[1, 2, 3]", "{ f: 1, g: &x 2, h }", "[", "]", ", ", '"q r"', "|\n  "];
  fc.assert(fc.property(madeOf([...lines, ...values], 12), sizes, sameInBatches), runs(3000));
});

test("a text in double quotes is read in pieces as it is whole", () => {
  const pieces = [
    "abcdefghijkl",
    "a",
    " ",
    "\n ",
    "\\\n ",
    "\\\\",
    '\\"',
    "\\ ",
    "\\n",
    "\\U0001F600",
    "😀",
    "'",
  ];
  const property = fc.property(madeOf(pieces, 20), sizes, (text, size) =>
    sameInBatches(`a: "${text}"`, size),
  );
  fc.assert(property, runs(1000));
});
