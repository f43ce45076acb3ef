import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { OPTIONS, spell } from "../src/cli/options.ts";
import { pipelineSchema } from "../src/load/schema.ts";

const page = (name) => readFileSync(new URL(`../docs/${name}.md`, import.meta.url), "utf8");

function keysIn(schema) {
  if (schema === null || typeof schema !== "object") return [];
  return [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysIn)];
}

test("the manual names every option", () => {
  const text = page("command-line");
  expect(OPTIONS.map(spell).filter((flag) => !new RegExp(`\`${flag}[\` ]`).test(text))).toEqual([]);
});

test("the manual names every key", () => {
  const keys = [...new Set(keysIn(pipelineSchema()))];
  const text = page("pipeline") + page("many-machines");
  expect(keys).toContain("allow-failure");
  expect(keys.filter((key) => !new RegExp(`\`${key}\`|[{,] ${key}:`).test(text))).toEqual([]);
});
