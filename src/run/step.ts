import type { CacheHit, CacheMiss } from "../model/cache.ts";
import type { Failure, Outcome, StepResult } from "../model/events.ts";
import type { Binding, Launch, PlannedStep } from "../model/plan.ts";
import { error, SplatError } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import { type Attempt, attempt } from "./attempt.ts";
import type { Run } from "./context.ts";
import type { Watch } from "./ending/interrupts.ts";
import { notStarted } from "./failure.ts";
import { mayRun } from "./layout.ts";

type Done = Outcome & { attempts?: number; outputs?: ReadonlyMap<string, Raw> };

/** Takes one step to its result. With a refusal, it does not start. */
export async function runStep(step: PlannedStep, refusal: string | undefined, run: Run): Promise<StepResult> {
  const startMs = run.elapsedMs();
  const done: Done =
    refusal !== undefined && mayRun(step)
      ? { status: "not-run", reason: refusal }
      : await settleAndRun(step, run);
  const durationMs = done.attempts ? run.elapsedMs() - startMs : 0;
  const result = { id: step.id, attempts: 0, outputs: new Map(), ...done, startMs, durationMs };
  if (result.status === "passed" || result.status === "cached") run.outputs.set(step.id, result.outputs);
  if (result.status !== "passed") result.reason = run.secrets.mask(result.reason);
  run.emit({ type: "step-ended", step, result });
  return result;
}

async function settleAndRun(step: PlannedStep, run: Run): Promise<Done> {
  let binding: Binding;
  try {
    binding = step.rebind?.(run.outputs) ?? step.binding;
  } catch (fault) {
    if (!(fault instanceof SplatError)) throw fault;
    return failed(step, notStarted(fault.problems), run);
  }
  if (binding.action === "skip") return { status: "skipped", reason: binding.reason };
  if (binding.secrets) run.secrets.add(binding.secrets);

  const watch = run.interrupts.watch();
  try {
    return await runUnlessCached(step, binding, watch, run);
  } finally {
    watch.close();
  }
}

async function runUnlessCached(step: PlannedStep, launch: Launch, watch: Watch, run: Run): Promise<Done> {
  const { cache } = run.options;
  let answer: CacheHit | CacheMiss | undefined;
  try {
    answer = cache && (await cache.begin(step, launch, { signal: watch.aborted, warn: run.warn }));
  } catch (fault) {
    if (!(fault instanceof SplatError)) throw fault;
    return failed(step, notStarted(fault.problems), run);
  }
  if (answer?.hit) return { status: "cached", reason: answer.reason, outputs: answer.outputs };

  let done: Done | undefined;
  try {
    watch.onStart = answer?.started;
    const why = answer?.reason && { why: run.secrets.mask(answer.reason) };
    const alone = !run.sideBySide.has(step);
    run.emit({ type: "step-started", step, launch, alone, ...why });
    done = await run.router.fold(step, alone, () => runAttempts(step, launch, watch, run));
    return done;
  } finally {
    await answer?.end(done?.status === "passed" ? done.outputs : undefined);
  }
}

async function runAttempts(step: PlannedStep, launch: Launch, watch: Watch, run: Run): Promise<Done> {
  const { count = 0, delayMs: firstDelayMs = 0, backoff = 1 } = step.policy.retries ?? {};
  let attempts = 0;
  while (!watch.signal) {
    attempts += 1;
    if (attempts > count && !step.policy.allowFailure)
      watch.onFailure = (code) => run.scheduler.fail(step, code);
    const tried = await attempt(step, launch, watch, run).catch((fault) => systemFailure(fault, step));
    if (watch.signal) break;
    if ("outputs" in tried) return { status: "passed", attempts, outputs: tried.outputs };
    if (attempts > count) return { ...failed(step, tried.failure, run), attempts };

    const delayMs = firstDelayMs && firstDelayMs * backoff ** (attempts - 1);
    const failure = maskFailure(tried.failure, run);
    run.emit({ type: "step-retrying", step, failure, nextAttempt: attempts + 1, delayMs });
    await watch.pause(delayMs);
  }
  return { status: "interrupted", reason: `was stopped by ${watch.signal}`, attempts };
}

/** A full disk or too many open files fails the step, and the run ends in good order. */
function systemFailure(fault: unknown, step: PlannedStep): Attempt {
  if (!(fault instanceof Error && "syscall" in fault)) throw fault;
  const problems = [error(`splat could not use its private files: ${fault.message}`, { step: step.id })];
  return { failure: { exitCode: 1, reason: "could not be run", problems } };
}

function failed(step: PlannedStep, failure: Failure, run: Run): Outcome {
  return { status: "failed", allowed: step.policy.allowFailure, ...maskFailure(failure, run) };
}

function maskFailure({ exitCode, reason, problems }: Failure, { secrets }: Run): Failure {
  const masked = problems && { problems: problems.map((problem) => secrets.maskProblem(problem)) };
  return { exitCode, reason: secrets.mask(reason), ...masked };
}
