import { expect, test } from "vitest";
import { planner } from "./support/planner.ts";
import { planning, showing } from "./support/planning.ts";
import { unixTest } from "./support/project.ts";

const taking = (param, more = "") =>
  planner({
    "pipeline.yaml": `steps: { a: { params: { x: ${param} } } }\n${more}`,
    "steps/a.mjs": showing("x"),
  });

test.each([
  ["{ type: string }", "x=1.10", "1.10"],
  ["{ type: integer }", "x=08", 8],
  ["{ type: number }", "x=1.10", 1.1],
  ["{ type: boolean }", "x=NO", false],
  ["{ type: boolean }", "x=$True", true],
  ["{ type: list }", "x=a,b", ["a,b"]],
  ["{ type: list, items: integer }", "x=1,2 x=3", [1, 2, 3]],
  ["{ default: [1.5] }", "x=2", [2]],
  ["{ type: list, choices: [Red, Green] }", "x=green,RED", ["Green", "Red"]],
  ["{ choices: [1, 2] }", "x=2", 2],
  ["{ type: object }", 'x={"a":1.10,"b":2}', { a: "1.10", b: 2 }],
  ["{}", "x=1", "1"],
  ["{}", "x:=[1,1.0,true]", [1, "1.0", true]],
  ["{ default: 3 }", "x=4", 4],
  ["{ type: string, pattern: '^v\\d' }", "x=v1", "v1"],
])("%s takes %s", async (param, args, expected) => {
  expect((await taking(param))(args).values).toEqual({ x: expected });
});

test.each([
  ["{ type: integer }", "x=1.5", 'must be an integer, but got "1.5" from the command line'],
  ["{ type: integer }", "x=0x10", "must be an integer"],
  ["{ type: number }", "x=", "must be a number"],
  ["{ type: number }", "x=9007199254740993", "represented exactly"],
  ["{ type: boolean }", "x=maybe", "must be true or false"],
  ["{ type: string }", "x:=[1]", "must be text"],
  ["{ type: object }", "x=a", "must be an object"],
  ["{ type: list, items: number }", "x=1,b", 'each item a number, but got "b"'],
  ["{ choices: [fast, slow] }", "x=fsat", 'Did you mean "fast"?'],
  ["{ type: integer, min: 1, max: 5 }", "x=0", "from 1 to 5"],
  ["{ type: string, pattern: '^v' }", "x=1", "matches ^v"],
  ["{ type: integer, secret: true }", "x=hunter2", "but got *** from"],
])("%s refuses %s", async (param, args, message) => {
  expect((await taking(param))(args).refused).toContain(message);
});

test("under any, a number stays one only if it prints back the same", async () => {
  const plan = await taking("{}", "values: { x: [1, 1.10, 007, true, NO, 2024-01-02, 9007199254740993] }");
  expect(plan().values).toEqual({ x: [1, "1.10", "007", true, "NO", "2024-01-02", "9007199254740993"] });
});

test("what looks like a number, a boolean or a date reaches a string as it was written", async () => {
  const plan = await planner({
    "pipeline.yaml": "values: { a: 1.10, b: 007, c: NO, d: 2024-01-02, list: 1.10 }",
    "v.json": '{ "e": 1.10 }',
    "steps/a.ts": "export default (_: { a: string; b: string; c: string; d: string; e: string }) => {};",
    "steps/b.ts": "export default (_: { a: number; b: number; c: boolean; list: string[] }) => {};",
  });
  expect(plan("--values v.json").all).toEqual({
    a: { a: "1.10", b: "007", c: "NO", d: "2024-01-02", e: "1.10" },
    b: { a: 1.1, b: 7, c: false, list: ["1.10"] },
  });
});

test("a boolean has ten spellings, in any case", async () => {
  const plan = await taking("{ type: boolean }");
  const read = (words) => words.split(" ").map((word) => plan(`x=${word}`).values?.x);
  expect(read("true Yes ON 1 $TRUE")).toEqual(Array(5).fill(true));
  expect(read("False no oFF 0 $false")).toEqual(Array(5).fill(false));
});

unixTest("an integer past 2^53 reaches a variable whole, and a JavaScript number not at all", async () => {
  const { output, refusal } = planning({
    "pipeline.yaml": "params: { n: { type: integer } }",
    "steps/a.sh": 'echo "$N"',
    "steps/b.ts": "export default ({ n }: { n: number }) => {};",
    "steps/c.mjs": showing("n"),
  });
  expect(await output("a --n 9007199254740993")).toBe("9007199254740993");
  expect(await refusal("b --n 9007199254740993")).toContain('"n"');
  expect(await refusal("c --n 9007199254740993")).toContain('"n"');
});

unixTest("a path starts from where it was typed, or else from the root, through a rename too", async () => {
  const { gets, root } = planning({
    "pipeline.yaml": `
      values: { written: a }
      steps:
        s:
          params: { written: { type: path }, typed: { type: path }, renamed: { type: path } }
          with: { renamed: "\${other}" }`,
    "steps/s.sh": "",
    "sub/keep": "",
  });
  expect(await gets("--typed b --other c", { cwd: "sub" })).toEqual({
    written: `${root}/a`,
    typed: `${root}/sub/b`,
    renamed: `${root}/sub/c`,
  });
});

unixTest("a type that a step leaves out is its nearest group's", async () => {
  const { all } = planning({
    "pipeline.yaml": "params: { n: { type: integer }, on: { default: false } }",
    "steps/a.mjs": showing("n, on"),
    "steps/b.sh": 'echo "$N $ON"',
  });
  expect(await all("--n 08 --on")).toEqual({ a: { n: 8, on: true }, b: { n: "08", on: true } });
});

test("every problem is reported at once, with the step, the name and the place", async () => {
  const { refusal } = planning({
    "pipeline.yaml": "values:\n  level: many\n",
    "steps/1-first.sh": "echo ran",
    "steps/2-second.ts": 'export default (_: { level: number; mode: "a" | "b"; target: string }) => {};',
  });
  const complaint = await refusal("--mode c --trget x");
  expect(complaint).toContain('second: "level" must be a number, but got "many" from pipeline.yaml:2');
  expect(complaint).toContain('second: "mode" must be one of a, b');
  expect(complaint).toContain('second: "target" is required');
  expect(complaint).toContain('Did you mean "target"?');
});
