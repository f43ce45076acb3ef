// Types the commands of each example's README in a copy of its folder. Some need pwsh and python3.
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPage } from "./support/markdown.ts";
import { CHECKOUT, project } from "./support/project.ts";
import { readersShell } from "./support/transcript.ts";

const EXAMPLES = join(CHECKOUT, "examples");

function copyOf(name) {
  const scratch = project();
  cpSync(join(EXAMPLES, name), scratch.root, { recursive: true });
  return scratch;
}

describe.each(readdirSync(EXAMPLES))("examples/%s", (name) => {
  test("does what its README shows", async () => {
    const scratch = copyOf(name);
    const transcripts = readPage(scratch.read("README.md")).blocks.filter(({ info }) => info === "console");
    expect(transcripts).not.toEqual([]);
    const type = readersShell(scratch);
    for (const block of transcripts) await type(block, `examples/${name}/README.md`);
  });

  test("passes --check", async () => {
    expect(await copyOf(name).json("--check --json")).toMatchObject({ problems: [] });
  });
});
