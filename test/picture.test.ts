import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { drawDryRun, PICTURE } from "../tools/lib/picture.mjs";

// The example has a .ps1 and a .py step, whose commands name the pwsh and python3 that are found.
test("the README's picture is today's dry run (node tools/picture.mjs draws it again)", () => {
  expect(readFileSync(PICTURE, "utf8")).toBe(drawDryRun());
});
