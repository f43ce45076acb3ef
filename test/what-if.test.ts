import { expect, test } from "vitest";
import { planner } from "./support/planner.ts";

const STEPS = { "steps/a.sh": 'echo "${WHAT_IF:-false}"', "steps/b.sh": "" };
const REAL = "does not reach b, which would really run";
const ran = ({ all, refused }) => refused ?? Object.keys(all).join(" ");

test("a true what-if must reach every step, even with --ignore-unused", async () => {
  const plan = await planner(STEPS);
  expect(ran(plan("-WhatIf --ignore-unused"))).toContain(REAL);
  for (const args of ["a:what-if=true", "what-if=false", "-WhatIf --skip b"]) {
    expect(ran(plan(args)), args).toBe("a b");
  }
});

test("so must a true dry-run", async () => {
  const plan = await planner({ ...STEPS, "steps/a.sh": 'echo "$DRY_RUN"' });
  expect(ran(plan("DRY_RUN=yes"))).toContain(REAL);
});

test.each([
  ["v.env:1", { "v.env": "WHAT_IF=1" }, "--values v.env"],
  ["the profile p", { "pipeline.yaml": "profiles: { p: { what-if: true } }" }, "--profile p"],
  ["the variable ASKED", { "pipeline.yaml": "params: { what-if: { env: ASKED } }" }, ""],
  ["the variable ASKED", { "pipeline.yaml": "steps: { a: { params: { what-if: { env: ASKED } } } }" }, ""],
  ["pipeline.local.yaml:1", { "pipeline.local.yaml": "what-if: on" }, ""],
  ["pipeline.yaml:1", { "pipeline.yaml": 'values: { what-if: "${careful}" }' }, "careful=true"],
  ["pipeline.yaml:1", { "pipeline.yaml": "params: { what-if: { default: true } }" }, ""],
])("so must one from %s, unless a higher layer takes it back: %j", async (origin, files, args) => {
  const plan = await planner({ ...STEPS, ...files });
  const world = { env: { ASKED: "1" } };
  expect(ran(plan(args, world))).toMatch(new RegExp(`from ${origin}.* ${REAL}`));
  expect(ran(plan(`${args} what-if=false`, world))).toBe("a b");
  expect(ran(plan(`${args} a`, world))).toBe("a");
});

test("one that is written for a step or a group asks nothing of the steps outside it", async () => {
  const plan = await planner({
    "pipeline.yaml": "steps: { a: { values: { what-if: true } }, g: { values: { what-if: true } } }",
    ...STEPS,
    "steps/g/c.sh": 'echo "${WHAT_IF:-false}"',
    "steps/g/d.sh": "",
    "steps/own.sh": 'echo "${WHAT_IF:-true}"',
  });
  expect(ran(plan("a b g/c own"))).toBe("a b g/c own");
  expect(ran(plan())).toContain("does not reach g/d, which");
});

test("a step that is kept from it would really run, and one that gets it under the other name would not", async () => {
  const plan = await planner({
    "pipeline.yaml": `
      steps:
        pinned: { with: { dry-run: false } }
        walled: { withhold: [dry-run] }
        renamed: { with: { what-if: "\${dry-run}" } }`,
    "steps/pinned.sh": 'echo "$DRY_RUN"',
    "steps/plain.sh": 'echo "$DRY_RUN"',
    "steps/renamed.sh": 'echo "$WHAT_IF"',
    "steps/walled.sh": 'echo "$DRY_RUN"',
  });
  expect(ran(plan("dry-run=true"))).toContain("does not reach pinned, walled, which");
});
