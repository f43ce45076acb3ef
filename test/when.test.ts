import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";
import { unixTest } from "./support/project.ts";

const PREAMBLE = `params:
  mode: { choices: [Debug, Release], default: Debug }
  count: { type: integer, default: 10 }
  label: { type: string, default: "false" }
  python: { type: string, default: "3.10" }
values: { site: { on: true }, none: [], off: "no", file: pipeline.yaml }
`;

const CONDITIONS = {
  'mode == "Debug"': true,
  "mode == 'debug'": true,
  'mode != "Debug"': false,
  "count > 9 && count <= 10": true,
  "count == 10.0": true,
  'python > "3.9"': true,
  "python == 3.1": false,
  label: true,
  off: false,
  none: false,
  "site.on": true,
  unset: false,
  "!unset && unset == false && unset != 0": true,
  "unset < 1 || unset >= 1": false,
  "true || false && false": true,
  "(true || false) && false": false,
  "given(mode)": false,
  "given(off)": true,
  'exists("pipeline.yaml") && exists(pipeline.yaml) && exists(file) && exists("${file}")': true,
  'exists("nothing")': false,
  'splat.os != "plan9" && !splat.ci': true,
};

test("conditions hold as they read", async () => {
  const written = Object.keys(CONDITIONS);
  const entries = written.map((when, index) => `  s${index}: { run: [echo], when: ${JSON.stringify(when)} }`);
  const { steps } = planning({ "pipeline.yaml": `${PREAMBLE}steps:\n${entries.join("\n")}` });
  const verdicts = (await steps()).map(({ action }, index) => [written[index], action === "run"]);
  expect(Object.fromEntries(verdicts)).toEqual(CONDITIONS);
});

test.each([
  ['a = "x"', "expected &&, || or a comparison"],
  ["${a}", "a name, with no $"],
  ['a == "x', "no closing"],
  ["(a", 'expected ")"'],
  ["process.exit(1)", "there is no function"],
  [`${"!".repeat(1000)}a`, "over the limit of 64"],
])("refuses the condition %#", async (when, message) => {
  const { refusal } = planning({
    "pipeline.yaml": `steps: { s: { run: [echo], when: ${JSON.stringify(when)} } }`,
  });
  expect(await refusal()).toContain(message);
});

unixTest("a name that only a condition tests is a switch, and every when must hold", async () => {
  const { order } = planning({
    "pipeline.yaml": 'steps: { g: { when: "!skipTests" }, g/b: { when: slow } }',
    "steps/g/a.sh": "",
    "steps/g/b.sh": "",
  });
  expect([await order(), await order("--slow g"), await order("--slow --skip-tests")]).toEqual([
    "g/a",
    "g/a g/b",
    "",
  ]);
});

unixTest("a skipped step's values are not checked, and what needs it still runs", async () => {
  const { output } = planning({
    "pipeline.yaml": 'steps: { sign: { when: "false" }, pack: { needs: [sign] } }',
    "steps/sign.sh": 'echo "${KEY:?}"',
    "steps/pack.sh": "echo pack",
  });
  expect(await output("pack")).toBe("pack");
});

unixTest("a file is looked for when the step's turn comes", async () => {
  const { output } = planning({
    "pipeline.yaml": `
      steps:
        make: { run: "touch made; rm old" }
        new: { run: [echo, new], when: 'exists("made")' }
        old: { run: [echo, old], when: 'exists("old")' }`,
    old: "",
  });
  expect(await output()).toBe("new");
});
