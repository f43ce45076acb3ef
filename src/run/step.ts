import type { CacheHit, CacheMiss } from "../model/cache.ts";
import type { Failure, Outcome, StepResult } from "../model/events.ts";
import { type Binding, type Launch, mayRun, type PlannedStep } from "../model/plan.ts";
import { error, SplatError } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import { type Attempt, runAttempt } from "./attempt.ts";
import { notStarted } from "./failure.ts";
import type { RunState } from "./state.ts";
import type { StepHandle } from "./terminate/interrupts.ts";

type StepOutcome = Outcome & { attempts?: number; outputs?: ReadonlyMap<string, Raw> };

/** Runs one step and returns its result. If `refusal` is set, the step does not start. */
export async function runStep(
  step: PlannedStep,
  refusal: string | undefined,
  run: RunState,
): Promise<StepResult> {
  const startMs = run.elapsedMs();
  const done: StepOutcome =
    refusal !== undefined && mayRun(step)
      ? { status: "not-run", reason: refusal }
      : await rebindAndRun(step, run);
  const durationMs = done.attempts ? run.elapsedMs() - startMs : 0;
  const result = { id: step.id, attempts: 0, outputs: new Map(), ...done, startMs, durationMs };
  if (result.status === "passed" || result.status === "cached") run.outputs.set(step.id, result.outputs);
  if (result.status !== "passed") result.reason = run.secrets.mask(result.reason);
  run.emit({ type: "step-ended", step, result });
  return result;
}

async function rebindAndRun(step: PlannedStep, run: RunState): Promise<StepOutcome> {
  let binding: Binding;
  try {
    binding = step.rebind?.(run.outputs) ?? step.binding;
  } catch (fault) {
    if (!(fault instanceof SplatError)) throw fault;
    return failed(step, notStarted(fault.problems), run);
  }
  if (binding.action === "skip") return { status: "skipped", reason: binding.reason };
  if (binding.secrets) run.secrets.add(binding.secrets);

  const handle = run.interrupts.register();
  try {
    return await runUnlessCached(step, binding, handle, run);
  } finally {
    handle.close();
  }
}

async function runUnlessCached(
  step: PlannedStep,
  launch: Launch,
  handle: StepHandle,
  run: RunState,
): Promise<StepOutcome> {
  const { cache } = run.options;
  let answer: CacheHit | CacheMiss | undefined;
  try {
    answer = cache && (await cache.begin(step, launch, { signal: handle.aborted, warn: run.warn }));
  } catch (fault) {
    if (!(fault instanceof SplatError)) throw fault;
    return failed(step, notStarted(fault.problems), run);
  }
  if (answer?.hit) return { status: "cached", reason: answer.reason, outputs: answer.outputs };

  let done: StepOutcome | undefined;
  try {
    handle.onStart = answer?.started;
    const why = answer?.reason && { why: run.secrets.mask(answer.reason) };
    const alone = !run.parallelSteps.has(step);
    run.emit({ type: "step-started", step, launch, alone, ...why });
    done = await run.router.fold(step, alone, () => runAttempts(step, launch, handle, run));
    return done;
  } finally {
    await answer?.end(done?.status === "passed" ? done.outputs : undefined);
  }
}

async function runAttempts(
  step: PlannedStep,
  launch: Launch,
  handle: StepHandle,
  run: RunState,
): Promise<StepOutcome> {
  const { count = 0, delayMs: firstDelayMs = 0, backoff = 1 } = step.policy.retries ?? {};
  let attempts = 0;
  while (!handle.signal) {
    attempts += 1;
    if (attempts > count && !step.policy.allowFailure)
      handle.onFailure = (code) => run.scheduler.fail(step, code);
    const tried = await runAttempt(step, launch, handle, run).catch((fault) => systemFailure(fault, step));
    if (handle.signal) break;
    if ("outputs" in tried) return { status: "passed", attempts, outputs: tried.outputs };
    if (attempts > count) return { ...failed(step, tried.failure, run), attempts };

    const delayMs = firstDelayMs && firstDelayMs * backoff ** (attempts - 1);
    const failure = maskFailure(tried.failure, run);
    run.emit({ type: "step-retrying", step, failure, nextAttempt: attempts + 1, delayMs });
    await handle.pause(delayMs);
  }
  return { status: "interrupted", reason: `was stopped by ${handle.signal}`, attempts };
}

/** A full disk or too many open files fails the step, and the run still ends cleanly. */
function systemFailure(fault: unknown, step: PlannedStep): Attempt {
  if (!(fault instanceof Error && "syscall" in fault)) throw fault;
  const problems = [error(`splat could not use its temporary files: ${fault.message}`, { step: step.id })];
  return { failure: { exitCode: 1, reason: "could not be run", problems } };
}

function failed(step: PlannedStep, failure: Failure, run: RunState): Outcome {
  return { status: "failed", allowed: step.policy.allowFailure, ...maskFailure(failure, run) };
}

function maskFailure({ exitCode, reason, problems }: Failure, { secrets }: RunState): Failure {
  const masked = problems && { problems: problems.map((problem) => secrets.maskProblem(problem)) };
  return { exitCode, reason: secrets.mask(reason), ...masked };
}
