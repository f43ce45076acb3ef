import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { parseYaml } from "../../src/load/formats/yaml.ts";
import { SplatError } from "../../src/model/problem.ts";
import { runs } from "../support/seeds.ts";
import { madeOf } from "./support.ts";

/** An empty value's place is only somewhere near. */
function shown(node) {
  if (node.kind === "scalar") return node.text === "" ? [node.plain] : [node.text, node.plain, node.at];
  if (node.kind === "list") return { items: node.items.map(shown), line: node.at.line };
  return { pairs: node.pairs.map(({ key, at, value, merged }) => [key, key && at, merged, shown(value)]) };
}

function read(text, isLarge) {
  try {
    return shown(parseYaml(text, "/v.yaml", isLarge));
  } catch (thrown) {
    if (thrown instanceof SplatError) return "refused";
    throw thrown;
  }
}

function sameWhenLarge(text) {
  expect(read(text, true)).toEqual(read(text, false));
}

test("data in a large file is read as the library reads it, places and aliases included", () => {
  const styles = fc.record({
    collectionStyle: fc.constantFrom("any", "block", "flow"),
    defaultStringType: fc.constantFrom("PLAIN", "QUOTE_DOUBLE", "QUOTE_SINGLE", "BLOCK_LITERAL"),
    defaultKeyType: fc.constantFrom("PLAIN", "QUOTE_DOUBLE"),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 20),
  } as const);
  const property = fc.property(fc.array(fc.jsonValue({ maxDepth: 3 })), styles, (data, style) =>
    sameWhenLarge(stringify({ data, again: [...data, data] }, style)),
  );
  fc.assert(property, runs(200));
});

test("any text in a large file is read as the library reads it, or refused both ways", () => {
  const lines = ["\na: ", "\nb: ", "\nc:", "\n  d: ", "\n  e: ", "\n  - ", "\n- ", "\n<<: ", " # c", "\n# c"];
  // No tab and no lone ":" or "?": around those the library takes some texts that YAML does not, and the reverse.
  const marks = ["\n", "\n ", "\n   ", "- ", "\n? k\n: ", "\n---", "\n...", "'", '"', "{", "}", "#"];
  const values = ["1", "&x ", "*x", "[1, 2, 3]", "{ f: 1, g: &x 2, h }", "[", "]", ", ", '"q r"', "|\n  "];
  const texts = madeOf([...lines, ...lines, ...marks, ...values, "k: ", "!!str "], 10);
  fc.assert(fc.property(texts, sameWhenLarge), runs(4000));
});

test("a long text in double quotes is read in pieces as it is whole", () => {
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
  const property = fc.property(madeOf(pieces, 20), fc.nat(40), (text, before) =>
    sameWhenLarge(`a: "${"x".repeat(2000 - before)}${text}"`),
  );
  fc.assert(property, runs(500));
});
