// Runs the manual's examples, some of which need pwsh and python3.
// A block opened with `file=PATH` is written to a scratch project, and a `console` block is typed there.
// Each `##` section has a project of its own, except numbered ones, which continue the page's opening.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { anchorsOf, readPage, relativeLinksOf } from "./support/markdown.ts";
import { CHECKOUT, project } from "./support/project.ts";
import { outputMatches, readersShell } from "./support/transcript.ts";

const pageAt = (path) => readPage(readFileSync(path, "utf8"));
const isTranscript = (block) => block.info === "console";

function pagesIn(folder) {
  const names = readdirSync(join(CHECKOUT, folder), { recursive: true });
  return names.filter((name) => name.endsWith(".md")).map((name) => join(folder, name));
}

async function follow(blocks, name) {
  const scratch = project();
  const type = readersShell(scratch);
  for (const block of blocks) {
    const file = /\bfile=(\S+)/.exec(block.info)?.[1];
    if (file) scratch.write({ [file]: Buffer.from(`${block.lines.join("\n")}\n`) });
    else if (isTranscript(block)) await type(block, name);
  }
}

function isBroken(link, from) {
  const [file, anchor] = decodeURIComponent(link).split("#");
  const target = file ? join(dirname(from), file) : from;
  if (!existsSync(target)) return true;
  return anchor !== undefined && target.endsWith(".md") && !anchorsOf(pageAt(target)).has(anchor);
}

const PAGES = ["README.md", ...pagesIn("docs")];

test("the manual stays short", () => {
  const words = PAGES.flatMap((name) => readFileSync(join(CHECKOUT, name), "utf8").match(/\S+/g));
  expect(words.length).toBeLessThanOrEqual(22_500);
});

describe.each(PAGES)("%s", (name) => {
  const path = join(CHECKOUT, name);
  const page = pageAt(path);

  test("links lead somewhere", () => {
    expect(relativeLinksOf(page).filter((link) => isBroken(link, path))).toEqual([]);
  });

  for (const section of new Set(page.blocks.filter(isTranscript).map((block) => block.section))) {
    const blocks = page.blocks.filter((block) => block.section === section);
    test(section.title, () => follow(blocks, name));
  }
});

describe("the runner of examples", () => {
  const run = (...lines) => follow(readPage(lines.join("\n")).blocks, "page.md");

  test("writes files, and keeps the folder and variables between commands", async () => {
    const file = ["```sh file=a/b.sh", 'echo "$X" >&2; exit 3', "```"];
    const commands = ["```console", "$ cd a; export X=hi", "$ sh b.sh", "hi", "[3]", "```"];
    await expect(run(...file, ...commands)).resolves.toBeUndefined();
  });

  test("fails on other output or another exit code, naming the line", async () => {
    await expect(run("```console", "$ echo one", "two", "```")).rejects.toThrow("page.md:2");
    await expect(run("```console", "$ echo one", "```")).rejects.toThrow("page.md:2");
    await expect(run("```console", "$ true", "$ false", "```")).rejects.toThrow("page.md:3");
  });

  test.each([
    ["took ... s", "took 1.5 s", true],
    ["a ... c", "a b\nb c", false],
    ["a\n...\nz", "a\nz", true],
    ["a\n...\nz", "a\nb\nc\nz", true],
    ["a", "a\nb", false],
    ["a.c", "abc", false],
  ])("%j against %j is %s", (shown, actual, matches) => {
    expect(outputMatches(shown, actual)).toBe(matches);
  });
});
