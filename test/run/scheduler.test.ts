import { setImmediate as settle } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { findParallelSteps } from "../../src/model/plan.ts";
import { runSteps } from "../../src/run/index.ts";
import { Scheduler } from "../../src/run/scheduler.ts";
import { runs } from "../support/seeds.ts";
import { inOrder, planOf, sideBySide, step, stepsOf } from "./plans.ts";

const rarely = fc.nat(5).map((number) => number === 5);
const leaf = fc.record({
  fails: rarely,
  allowFailure: rarely,
  always: rarely,
  confirm: rarely,
  interactive: rarely,
  skipped: rarely,
  needs: fc.array(fc.nat(), { maxLength: 2 }),
});
const groupOf = (child) => fc.record({ parallel: fc.boolean(), children: fc.array(child, { maxLength: 4 }) });
const treeOf = (depth) => groupOf(depth === 0 ? leaf : fc.oneof(leaf, treeOf(depth - 1)));
const scenarios = fc.record({
  tree: treeOf(3),
  jobs: fc.integer({ min: 1, max: 4 }),
  keepGoing: fc.boolean(),
  interruptAt: fc.option(fc.nat(12), { freq: 2 }),
  picks: fc.array(fc.nat(), { minLength: 1, maxLength: 30 }),
});

/** Each step knows the ids that it `follows`, worked out here without the scheduler. */
function build(node, id, groups, follows, earlier) {
  if (node.children) {
    const children = [];
    for (const [index, child] of node.children.entries()) {
      const siblings = node.parallel ? [] : children.flatMap(stepsOf).map((sibling) => sibling.id);
      children.push(build(child, `${id}/${index}`, [...groups, id], [...follows, ...siblings], earlier));
    }
    return node.parallel ? sideBySide(...children) : inOrder(...children);
  }
  const { fails, allowFailure, interactive } = node;
  const needs = earlier.length === 0 ? [] : node.needs.map((pick) => earlier[pick % earlier.length]);
  const alwaysWithin = node.always ? groups.at(-1) : undefined;
  const policy = { allowFailure, interactive, alwaysWithin, confirm: node.confirm ? "Sure?" : undefined };
  const skip = node.skipped && { binding: { action: "skip", reason: "when" } };
  earlier.push(id);
  return step(id, "", { groups, follows, needs, fails, policy, ...skip });
}

/** Ends running steps in the order of `picks`, and notes the state of the run at each step's turn. */
async function simulate({ tree, jobs, keepGoing, interruptAt, picks }) {
  const plan = planOf(build(tree, "", [], [], []));
  const scheduler = new Scheduler(plan, keepGoing);
  const [turns, running, ended, failed] = [[], [], [], []];
  let interrupted = false;

  const finished = runSteps(scheduler, jobs, async (step, refusal) => {
    const started = refusal === undefined && step.binding.action === "run";
    const beside = running.map((other) => other.step);
    turns.push({ step, refusal, started, beside, ended: [...ended], failed: [...failed], interrupted });
    if (started) await new Promise((end) => running.push({ step, end }));
    ended.push(step.id);
    if (!started || !step.fails) return { status: "passed" };
    if (!step.policy.allowFailure) failed.push(step.id);
    return { status: "failed", allowed: step.policy.allowFailure, exitCode: ended.length };
  });
  for (let tick = 0; ; tick += 1) {
    await settle();
    if (running.length === 0) break;
    if (tick === interruptAt) {
      interrupted = true;
      scheduler.interrupt();
    }
    running.splice(picks[tick % picks.length] % running.length, 1)[0].end();
  }
  await finished;
  const starts = turns.filter(({ started }) => started);
  return { plan, turns, starts, ended, failed, exitCode: scheduler.exitCode };
}

function property(name, check) {
  test(name, async () => {
    const holds = async (scenario) => void check({ ...scenario, ...(await simulate(scenario)) });
    await fc.assert(fc.asyncProperty(scenarios, holds), runs(300));
  });
}

function needsOf(step, plan) {
  const needs = new Set(step.needs);
  for (const id of needs) {
    for (const need of plan.steps.find((other) => other.id === id).needs) needs.add(need);
  }
  return needs;
}

property("no step starts before what it follows or needs has ended", ({ starts }) => {
  for (const { step, ended } of starts) {
    expect([...step.follows, ...step.needs].filter((id) => !ended.includes(id))).toEqual([]);
  }
});

property("never more than jobs at once", ({ starts, jobs }) => {
  for (const { beside } of starts) expect(beside.length).toBeLessThan(jobs);
});

property("every run ends, and each step has had exactly one turn", ({ plan, ended }) => {
  expect(ended.toSorted()).toEqual(plan.steps.map(({ id }) => id).toSorted());
});

property("every always step of a reached group runs", ({ turns }) => {
  const reached = new Set([""]);
  for (const { step, refusal, failed, started } of turns) {
    const barred = step.policy.confirm && failed.length > 0;
    if (reached.has(step.policy.alwaysWithin) && !barred) expect(refusal).toBeUndefined();
    if (started) for (const group of step.groups) reached.add(group);
  }
});

property(
  "after a failure or an interrupt only always steps of reached groups start",
  ({ turns, keepGoing }) => {
    const reached = new Set([""]);
    for (const { step, failed, interrupted } of turns.filter(({ refusal }) => refusal === undefined)) {
      if (interrupted || (failed.length > 0 && !keepGoing))
        expect(reached).toContain(step.policy.alwaysWithin);
      for (const group of step.groups) reached.add(group);
    }
  },
);

property("keep-going refuses exactly what needs a failed step", ({ plan, turns, keepGoing }) => {
  for (const { step, refusal, failed, interrupted } of turns) {
    const { alwaysWithin, confirm } = step.policy;
    if (interrupted || confirm || alwaysWithin !== undefined || (!keepGoing && failed.length > 0)) continue;
    const needs = needsOf(step, plan);
    expect(refusal !== undefined).toBe(failed.some((id) => needs.has(id)));
  }
});

property("a step with confirm never starts after a failure", ({ starts }) => {
  expect(starts.filter(({ step, failed }) => step.policy.confirm && failed.length > 0)).toEqual([]);
});

property("a step that is interactive, or is handed the terminal, runs alone", ({ plan, starts, jobs }) => {
  const captured = findParallelSteps(plan.layout, jobs);
  for (const { step, beside } of starts.filter(({ beside }) => beside.length > 0)) {
    expect([step, ...beside].filter((one) => one.policy.interactive || !captured.has(one))).toEqual([]);
  }
});

property("the exit code is that of the first step that failed", ({ ended, failed, exitCode }) => {
  expect(exitCode).toBe(ended.indexOf(failed[0]) + 1);
});

test("one job takes the steps in the plan's order", async () => {
  const plan = planOf(sideBySide(inOrder(step("a"), step("b")), step("c"), step("d")));
  const order = [];
  await runSteps(new Scheduler(plan, false), 1, async ({ id }) => order.push(id) && { status: "passed" });
  expect(order).toEqual(["a", "b", "c", "d"]);
});

test.each([inOrder, sideBySide])("50,000 steps do not overflow the stack", async (group) => {
  const steps = Array.from({ length: 50_000 }, (_, index) => step(`s${index}`));
  let count = 0;
  const scheduler = new Scheduler(planOf({ ...group(), children: steps }), false);
  await runSteps(scheduler, 4, async () => ++count && { status: "passed" });
  expect(count).toBe(50_000);
});
