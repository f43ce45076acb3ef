import { availableParallelism } from "node:os";
import PQueue from "p-queue";
import type { Outcome, RunEvent, RunResult, StepResult } from "../model/events.ts";
import { findParallelSteps, mayRun, type Plan, type PlannedStep } from "../model/plan.ts";
import { error, type Problem, SplatError } from "../model/problem.ts";
import { signalExitCode } from "./failure.ts";
import { ProcessLauncher } from "./launcher.ts";
import type { Question, RunOptions } from "./options.ts";
import { Router } from "./output/router.ts";
import { Scheduler } from "./scheduler.ts";
import { Scratch } from "./scratch.ts";
import { RunSecrets } from "./secrets.ts";
import type { RunState } from "./state.ts";
import { runStep } from "./step.ts";
import { Interrupts } from "./terminate/interrupts.ts";

/**
 * Runs a plan. A step's failure is in the result; a SplatError means that nothing ran. If a listener throws,
 * nothing more starts, and its error is thrown once the running steps have ended.
 */
export async function runPlan(plan: Plan, options: RunOptions): Promise<RunResult> {
  const secrets = new RunSecrets(plan.secrets);
  await confirmPlan(plan, secrets, options.confirm);

  const jobs = options.jobs ?? availableParallelism();
  const hosts = plan.steps.some(({ policy }) => policy.share) ? await import("./hosts/index.ts") : undefined;
  const scheduler = new Scheduler(plan, options.keepGoing ?? false);
  const faults: unknown[] = [];
  function emit(event: RunEvent): void {
    for (const listener of options.listeners ?? []) {
      try {
        listener(event);
      } catch (fault) {
        faults.push(fault);
        scheduler.abandon();
      }
    }
  }
  const warn = (problem: Problem) => emit({ type: "warning", problem: secrets.maskProblem(problem) });

  const startedAt = Date.now();
  const startedMs = monotonicMs();
  const scratch = new Scratch();
  const router = new Router({ options, scratch, secrets, emit });
  const interrupts = new Interrupts(scheduler, options, emit, () => router.interrupt());
  const run: RunState = {
    plan,
    options,
    parallelSteps: findParallelSteps(plan.layout, jobs),
    scheduler,
    launcher: hosts
      ? new hosts.HostLauncher(options.world, scratch, jobs, interrupts)
      : new ProcessLauncher(options.world, scratch),
    router,
    interrupts,
    scratch,
    secrets,
    outputs: new Map(),
    emit,
    warn,
    elapsedMs: () => monotonicMs() - startedMs,
  };

  const steps: StepResult[] = [];
  try {
    emit({ type: "run-started", plan, mask: secrets.mask });
    await runSteps(scheduler, jobs, async (step, refusal) => {
      const result = await runStep(step, refusal, run);
      steps[scheduler.positionOf(step)] = result;
      return result;
    });
  } finally {
    await run.launcher.close?.();
    scratch.remove();
    await options.cache?.close(interrupts.first ? AbortSignal.abort() : interrupts.register().aborted);
    await router.close();
    await interrupts.close();
  }

  const interruptedBy = interrupts.first;
  const status = interruptedBy
    ? { exitCode: signalExitCode(interruptedBy), interruptedBy }
    : { exitCode: scheduler.exitCode };
  const result = {
    ...status,
    startedAt,
    durationMs: run.elapsedMs(),
    steps,
    failures: scheduler.failures.state,
  };
  emit({ type: "run-ended", result });
  if (faults.length > 0) throw faults[0];
  return result;
}

function monotonicMs(): number {
  return process.uptime() * 1000;
}

/** Runs a step or, if the scheduler refused it, only records that. */
type RunStep = (step: PlannedStep, refusal: string | undefined) => Promise<Outcome>;

/** Takes every step through the scheduler, `jobs` at a time. An error is thrown only once nothing is running. */
export async function runSteps(scheduler: Scheduler, jobs: number, perform: RunStep): Promise<void> {
  const queue = new PQueue({ concurrency: jobs });
  const faults: unknown[] = [];

  function feed(): void {
    for (const step of scheduler.take()) {
      void queue.add(() => work(step), { priority: -scheduler.positionOf(step) });
    }
  }

  // The queue starts its next task as soon as this one returns, so the scheduler must be told first.
  async function work(step: PlannedStep): Promise<void> {
    try {
      scheduler.end(step, await perform(step, scheduler.admit(step).refusal));
      feed();
    } catch (fault) {
      faults.push(fault);
      scheduler.abandon();
    }
  }

  feed();
  await queue.onIdle();
  if (faults.length > 0) throw faults[0];
}

/** Throws a SplatError unless every question in the plan is answered with yes. */
async function confirmPlan(plan: Plan, secrets: RunSecrets, ask: RunOptions["confirm"]): Promise<void> {
  const questions = questionsIn(plan, secrets);
  if (!ask && questions.length > 0) throw new SplatError(questions.flatMap(noTerminalErrors));
  for (const question of questions) {
    if (await ask?.(question)) continue;
    throw new SplatError([error(`"${question.text}" was not answered with yes, so nothing has run`)]);
  }
}

function questionsIn(plan: Plan, secrets: RunSecrets): Question[] {
  const questions = new Map<string, Question>();
  for (const step of plan.steps) {
    const text = step.policy.confirm;
    if (text === undefined || !mayRun(step)) continue;
    const question = questions.get(text) ?? { text: secrets.mask(text), steps: [] };
    question.steps.push(secrets.mask(step.id));
    questions.set(text, question);
  }
  return [...questions.values()];
}

function noTerminalErrors({ text, steps }: Question): Problem[] {
  const message = `"${text}" must be answered first, and there is no terminal to prompt on`;
  return steps.map((step) => error(message, { step, hint: "Add --yes to confirm." }));
}
