import fc from "fast-check";
import { expect, test } from "vitest";
import { collectOptions, splitLine } from "../../src/cli/parse/split.ts";
import { planner } from "../support/planner.ts";
import { runs } from "../support/seeds.ts";
import { anyText, madeOf } from "./support.ts";

const FILES = {
  "steps/a.sh": `
    # splat:
    #   pass: flags
    #   params:
    #     out-dir: { alias: o }
    #     sign: { type: boolean }
    #     size: { type: integer }
    #     tags: { type: list, items: string }
    #     site: { type: object }
    #     words: { type: list, items: string, rest: true }
  `,
};

const names = fc.constantFrom("out-dir", "OutDir", "out_dir", "OUT_DIR", "outdir");

test("any text arrives as typed, in each form and spelling", async () => {
  const plan = await planner(FILES);
  const property = fc.property(names, anyText, (name, text) => {
    const forms = [[`--${name}=${text}`], [`${name}=${text}`], [`a:${name}=${text}`]];
    forms.push([`${name}:=${JSON.stringify(text)}`]);
    if (/^[^=]/.test(text)) forms.push([`-${name}:${text}`]);
    if (!text.startsWith("-"))
      forms.push([`--${name}`, text], [`-${name}`, text], [`-${name}:`, text], ["-o", text]);
    for (const form of forms) expect(plan(form).values, form.join(" ")).toEqual({ "out-dir": text });
  });
  fc.assert(property, runs(200));
});

test("a list has one item for each time it is given, and the words after -- stay as they are", async () => {
  const plan = await planner(FILES);
  const texts = fc.array(anyText, { minLength: 1 });
  const property = fc.property(texts, texts, (tags, words) => {
    expect(plan(["a", ...tags.map((tag) => `--tags=${tag}`), "--", ...words]).values).toEqual({
      tags,
      words,
    });
  });
  fc.assert(property, runs(200));
});

test("the order of a target and its values does not matter", async () => {
  const plan = await planner(FILES);
  const parts = [["a"], ["--sign"], ["--size", "-3"], ["-o", "a"], ["site.pool=x"], ["-Tags", "x,y"]];
  const expected = { sign: true, size: -3, "out-dir": "a", site: { pool: "x" }, tags: ["x", "y"] };
  const property = fc.property(fc.shuffledSubarray(parts, { minLength: parts.length }), (shuffled) => {
    expect(plan(shuffled.flat()).values).toEqual(expected);
  });
  fc.assert(property, runs(100));
});

test("any command line gives a plan or a refusal", async () => {
  const plan = await planner(FILES);
  const known = [
    "a",
    "o",
    "sign",
    "size",
    "tags",
    "site",
    "words",
    "no-",
    "__proto__",
    "constructor",
    "null",
    "1",
  ];
  const word = madeOf([...'-=:.,*[](){}"\\/! ', "--", "--", ":=", ...known], 5);
  const property = fc.property(fc.array(word, { maxLength: 4 }), (argv) => {
    const { steps, refused } = plan(argv);
    expect(refused ?? steps[0].id).toMatch(/\S/);
  });
  fc.assert(property, runs(2000));
});

test("an option of the runner gets its text unchanged", () => {
  const property = fc.property(anyText.filter(Boolean), (text) => {
    expect(collectOptions(splitLine([`--profile=${text}`, `--from=${text}`]).options)).toMatchObject({
      profile: [text],
      from: text,
    });
  });
  fc.assert(property, runs(200));
});
