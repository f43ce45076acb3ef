import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { pipelineSchema } from "../../src/load/entry/keys.ts";
import { empty, loaded } from "./loaded.ts";

const schema = JSON.parse(JSON.stringify(pipelineSchema()));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
const checkout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

test.each([
  ["", true],
  ["default: a\nignore: [x]\nrunners: { .rb: [ruby] }\nprofiles: { ci: { a.b: 1 } }", true],
  ["params: { a: { choices: [1, b], default: null, alias: c, min: 1 }, b: }\nvalues:", true],
  ["steps: { a: { retries: { count: 1, delay: 1s }, timeout: 90, env: { A: null } }, g: }", true],
  ["steps: { n: { steps: { m: { run: [echo, 1], matrix: { a: [1] }, parallel: yes } } } }", true],
  ["stpes: {}", false],
  ["run: x", false],
  ["steps: { n: { steps: { m: { run: x, pass: argv } } } }", false],
  ["params: { a: { type: text } }", false],
  ["params: { a: Debug }", false],
  ["timeout: soon", false],
  ["retries: 1.5", false],
  ["exclusive: [a, b]", false],
])("the schema and the loader agree on %j", async (text, valid) => {
  const { problems } = await loaded({ "pipeline.yaml": text, ...empty("steps/a.sh", "steps/g/b.sh") });
  expect([validate(parse(text)), problems.length === 0]).toEqual([valid, valid]);
});

test("the project's own pipeline file and those of its examples are valid", () => {
  const examples = readdirSync(checkout("examples"), { recursive: true }).map((name) => `examples/${name}`);
  for (const path of ["pipeline.yaml", ...examples.filter((name) => name.endsWith("pipeline.yaml"))]) {
    validate(parse(readFileSync(checkout(path), "utf8"), { merge: true }));
    expect([path, validate.errors]).toEqual([path, null]);
  }
});

test("every key is described, and has a row in the manual", () => {
  const manual = readFileSync(checkout("docs/reference/pipeline.md"), "utf8");
  const { properties } = schema.definitions.entry;
  const param = properties.params.anyOf[0].additionalProperties.properties;
  for (const [key, { description }] of [schema.properties, properties, param].flatMap(Object.entries)) {
    expect(description).toMatch(/\.$/);
    expect(manual).toMatch(new RegExp(`^\\|[^|]*\`${key}\``, "m"));
  }
});
