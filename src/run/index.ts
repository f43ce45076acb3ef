import { availableParallelism } from "node:os";
import type { RunEvent, RunResult, StepResult } from "../model/events.ts";
import type { Plan } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import { confirmPlan } from "./confirm.ts";
import type { Run } from "./context.ts";
import { drive } from "./drive.ts";
import { Interrupts } from "./ending/interrupts.ts";
import { signalExitCode } from "./failure.ts";
import { ProcessLauncher } from "./launcher.ts";
import { stepsSideBySide } from "./layout.ts";
import type { RunOptions } from "./options.ts";
import { Router } from "./output/router.ts";
import { Scheduler } from "./scheduler.ts";
import { Scratch } from "./scratch.ts";
import { Secrets } from "./secrets.ts";
import { runStep } from "./step.ts";

/**
 * Runs a plan. A step's failure is in the result; a SplatError means that nothing ran. If a listener throws,
 * nothing more starts, and its error is thrown once the running steps have ended.
 */
export async function runPlan(plan: Plan, options: RunOptions): Promise<RunResult> {
  const secrets = new Secrets(plan.secrets);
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
  const run: Run = {
    plan,
    options,
    sideBySide: stepsSideBySide(plan.layout, jobs),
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
    await drive(scheduler, jobs, async (step, refusal) => {
      const result = await runStep(step, refusal, run);
      steps[scheduler.positionOf(step)] = result;
      return result;
    });
  } finally {
    await run.launcher.close?.();
    scratch.remove();
    await options.cache?.close(interrupts.first ? AbortSignal.abort() : interrupts.watch().aborted);
    await router.close();
    await interrupts.close();
  }

  const interruptedBy = interrupts.first;
  const verdict = interruptedBy
    ? { exitCode: signalExitCode(interruptedBy), interruptedBy }
    : { exitCode: scheduler.exitCode };
  const result = { ...verdict, startedAt, durationMs: run.elapsedMs(), steps };
  emit({ type: "run-ended", result });
  if (faults.length > 0) throw faults[0];
  return result;
}

function monotonicMs(): number {
  return process.uptime() * 1000;
}
