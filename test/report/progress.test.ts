import fc from "fast-check";
import { expect, test } from "vitest";
import { Progress } from "../../src/report/run/progress.ts";
import { createStyle } from "../../src/report/style.ts";
import { widthOf } from "../../src/report/text.ts";
import { runs } from "../support/seeds.ts";

const step = (id, ms) => ({ kind: "step", id, ms, binding: { action: "run" } });
const group = (parallel, children) => ({ kind: "group", parallel, children });
const stepsOf = (node) => (node.kind === "step" ? [node] : node.children.flatMap(stepsOf));

function started(layout, jobs) {
  const plan = { layout, steps: stepsOf(layout) };
  const progress = new Progress({ plan, jobs, style: createStyle({}, {}), expectedMs: ({ ms }) => ms });
  for (const one of plan.steps.slice(0, jobs)) progress.onEvent({ type: "step-started", step: one }, 0);
  return progress;
}

test.each([
  ["the longest lane and what follows", 3, 5000, "0 of 4 done, about 33s left"],
  ["the work, where the jobs are few", 2, 5000, "0 of 4 done, about 38s left"],
  ["nothing, where a step has never passed", 3, undefined, "0 of 4 done"],
])("the time left is %s", (_, jobs, lastMs, headline) => {
  const lanes = group(true, [step("a", 30_000), step("b", 20_000), step("c", 20_000)]);
  const progress = started(group(false, [lanes, step("d", lastMs)]), jobs);
  expect(progress.lines(2000, { columns: 80, rows: 10 })[0]).toBe(headline);
});

test("the lines fit any window", () => {
  const ids = fc.array(fc.string({ unit: "grapheme", maxLength: 90 }), { minLength: 1, maxLength: 20 });
  const sizes = fc.record({
    columns: fc.integer({ min: 20, max: 100 }),
    rows: fc.integer({ min: 2, max: 12 }),
  });
  const fits = fc.property(ids, sizes, fc.nat(10_000_000), (names, size, ms) => {
    const steps = names.map((id) => step(id, ms));
    const lines = started(group(true, steps), steps.length).lines(ms, size);
    expect(lines.length).toBeLessThanOrEqual(size.rows);
    expect(Math.max(...lines.map(widthOf))).toBeLessThanOrEqual(size.columns);
  });
  fc.assert(fits, runs(100));
});
