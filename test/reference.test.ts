import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OPTIONS, pipelineSchema, spell } from "./support/internals.ts";
import { CHECKOUT } from "./support/project.ts";

const page = (name) => readFileSync(new URL(`../docs/${name}.md`, import.meta.url), "utf8");

function keysIn(schema) {
  if (schema === null || typeof schema !== "object") return [];
  return [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysIn)];
}

test("the manual names every option", () => {
  const text = page("reference/command-line");
  expect(OPTIONS.map(spell).filter((flag) => !new RegExp(`\`${flag}[\` ]`).test(text))).toEqual([]);
});

test("the manual names every key", () => {
  const keys = [...new Set(keysIn(pipelineSchema()))];
  const text = page("reference/pipeline") + page("guides/many-machines");
  expect(keys).toContain("allow-failure");
  expect(keys.filter((key) => !new RegExp(`\`${key}\`|[{,] ${key}:`).test(text))).toEqual([]);
});

test("the manual names every SPLAT_ variable", () => {
  const names = readdirSync(join(CHECKOUT, "src"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .flatMap((file) => readFileSync(join(file.parentPath, file.name), "utf8").match(/SPLAT_[A-Z_]+/g) ?? []);
  const text = page("reference/command-line") + page("guides/windows");
  expect(names).toContain("SPLAT_OUTPUTS");
  // SPLAT_CALL and SPLAT_CALL_SCRIPT are private to splat's wrappers.
  const missing = [...new Set(names)].filter((name) => !text.includes(`\`${name}\``));
  expect(missing.sort()).toEqual(["SPLAT_CALL", "SPLAT_CALL_SCRIPT"]);
});
