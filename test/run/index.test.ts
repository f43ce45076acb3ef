import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { error, SplatError } from "../../src/model/problem.ts";
import { inOrder, planOf, run, sideBySide, step } from "./plans.ts";

test("writes to the streams that it is given, and adds nothing", async () => {
  const result = await run(planOf(inOrder(step("a", "echo 1; echo 2 >&2"), step("b", "printf 3"))));
  expect(result).toMatchObject({
    exitCode: 0,
    stdout: "1\n3",
    stderr: "2\n",
    statuses: ["passed", "passed"],
  });
});

test("leaves no signal handler and no private file", async () => {
  const handlers = () => ["SIGINT", "SIGTERM", "SIGHUP", "exit"].map((name) => process.listenerCount(name));
  const before = handlers();
  const listeners = [() => expect(handlers()).toEqual(before)];
  const { stdout } = await run(planOf(inOrder(step("a", 'printf %s "$SPLAT_PARAMS"'))), { listeners });
  expect(stdout).toMatch(/\.json$/);
  expect(existsSync(stdout)).toBe(false);
});

test("each step ends once, and starts only if it runs", async () => {
  const skipped = step("b", "", { binding: { action: "skip", reason: "why" } });
  const { events, exitCode, statuses } = await run(planOf(inOrder(step("a", "exit 7"), skipped, step("c"))));
  expect(exitCode).toBe(7);
  expect(statuses).toEqual(["failed", "skipped", "not-run"]);
  expect(events.map(({ type, step }) => `${type} ${step?.id ?? ""}`.trim())).toEqual([
    "run-started",
    "step-started a",
    "step-ended a",
    "step-ended b",
    "step-ended c",
    "run-ended",
  ]);
});

test("settles a step with the outputs so far, and a SplatError fails it", async () => {
  const giver = step("a", 'echo Out_Dir=x >> "$SPLAT_OUTPUTS"', { outputs: ["out-dir"] });
  const settle = (outputs) => {
    throw new SplatError([error(`got ${outputs.get("a").get("out-dir").text}`)]);
  };
  const { steps } = await run(planOf(inOrder(giver, step("b", "", { rebind: settle }))));
  expect(steps[1]).toMatchObject({
    status: "failed",
    exitCode: 1,
    attempts: 0,
    problems: [{ message: "got x" }],
  });
});

test("a program that is missing gives 127", async () => {
  const missing = step("a");
  missing.binding.invocation.argv = ["no-such-program"];
  expect((await run(planOf(inOrder(missing)))).exitCode).toBe(127);
});

test("an interrupt from the caller reaches the step, and the cleanup runs", async () => {
  let interrupt = (_signal) => {};
  const serve = step("a", "trap 'echo got; exit' TERM; echo up; while :; do sleep 0.05; done");
  const result = await run(
    planOf(inOrder(serve, step("b"), step("c", "", { policy: { alwaysWithin: "" } }))),
    {
      interrupts(send) {
        interrupt = send;
        return () => {};
      },
      listeners: [({ bytes }) => String(bytes) === "up\n" && interrupt("SIGTERM")],
    },
  );
  expect(result).toMatchObject({ exitCode: 143, interruptedBy: "SIGTERM", stdout: "up\ngot\n" });
  expect(result.statuses).toEqual(["interrupted", "not-run", "passed"]);
});

test("lines side by side carry ids, and are masked", async () => {
  const plan = planOf(sideBySide(step("a", "printf hun; printf ter2"), step("b", "echo 1 > /dev/stdout")));
  const { stdout } = await run({ ...plan, secrets: ["hunter2"] });
  expect(stdout.split("\n").sort()).toEqual(["", "[a] ***", "[b] 1"]);
});

test("a question that cannot be asked, or is declined, refuses the run", async () => {
  const plan = planOf(inOrder(step("a", "", { policy: { confirm: "Sure?" } })));
  await expect(run(plan)).rejects.toThrow(/--yes/);
  await expect(run(plan, { confirm: () => false })).rejects.toThrow(SplatError);
  expect((await run(plan, { confirm: () => true })).statuses).toEqual(["passed"]);
});

test("after a listener throws nothing more starts, and its error is thrown", async () => {
  const started = [];
  function listener({ type, step }) {
    if (type === "step-started") started.push(step.id);
    if (type === "step-ended") throw new Error("broken report");
  }
  await expect(run(planOf(inOrder(step("a"), step("b"))), { listeners: [listener] })).rejects.toThrow(
    "broken",
  );
  expect(started).toEqual(["a"]);
});
