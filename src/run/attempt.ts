import { WITHOUT_REMOTE_CACHE } from "../model/cache.ts";
import type { Failure } from "../model/events.ts";
import type { Invocation, Launch, PlannedStep } from "../model/plan.ts";
import { warning } from "../model/problem.ts";
import { type Raw, toJson } from "../model/value.ts";
import { after } from "../util/timers.ts";
import { exitFailure, timeoutFailure } from "./failure.ts";
import type { RunState } from "./state.ts";
import { checkOutputs, readOutputs } from "./step-outputs.ts";
import { mayStartFilter } from "./terminate/filters.ts";
import type { StepHandle } from "./terminate/interrupts.ts";
import { createProcessTree } from "./terminate/process-tree.ts";
import { Terminator } from "./terminate/terminator.ts";

export type Attempt = { outputs: Map<string, Raw> } | { failure: Failure };

/** Runs a step once, until its process has ended and its output has been passed on. */
export async function runAttempt(
  step: PlannedStep,
  launch: Launch,
  handle: StepHandle,
  run: RunState,
): Promise<Attempt> {
  const { world } = run.options;
  const own = runnerVariables(step, launch, run);
  const route = run.router.route(step, !run.parallelSteps.has(step));
  const variables = {
    ...WITHOUT_REMOTE_CACHE,
    SPLAT_CAPTURED: null,
    ...route.variables,
    ...launch.invocation.env,
    ...own,
  };

  const startedAt = Date.now();
  const started = run.launcher.start({ step, launch, variables, ...route.stdio });
  if (started.pid !== undefined) handle.onStart?.(started.pid);
  const output = route.follow(started);
  const terminator = new Terminator(
    createProcessTree({ pid: started.pid, startedAt, marker: `SPLAT_OUTPUTS=${own.SPLAT_OUTPUTS}` }, world),
  );
  handle.terminator = terminator;

  const { timeoutMs } = step.policy;
  let timedOut: Failure | undefined;
  const cancelTimeout =
    timeoutMs === undefined
      ? undefined
      : after(timeoutMs, () => {
          timedOut = timeoutFailure(timeoutMs);
          if (!handle.signal) terminator.begin("SIGTERM");
        });

  const exit = await started.exit;
  cancelTimeout?.();
  output.release();
  const failure = timedOut ?? exitFailure(exit, step, launch);
  if (failure) handle.onFailure?.(failure.exitCode);
  const onGiveUp = () => warnOfFilter(step, run);
  await terminator.finish(
    { failed: failure !== undefined },
    { output, expectsFilter: mayStartFilter(launch), onGiveUp },
  );
  handle.terminator = undefined;
  started.release?.(timedOut !== undefined || handle.signal !== undefined);

  const written = readOutputs(own.SPLAT_OUTPUTS, run);
  const lost = await output.drained();
  if (lost) return { failure: { exitCode: 1, reason: `could not write its output (${lost.message})` } };
  if (failure) return { failure };
  return handle.signal ? { outputs: new Map() } : checkOutputs(written, step, run);
}

function warnOfFilter(step: PlannedStep, run: RunState): void {
  const message = "a process that reads a pipe from this step has not ended, so its output may be incomplete";
  const hint =
    "Make the script wait for that process. If the process is a server, redirect its input and output to files.";
  run.warn(warning(message, { step: step.id, hint }));
}

function runnerVariables(
  step: PlannedStep,
  { values }: Launch,
  { scratch, options, parallelSteps }: RunState,
): Invocation["env"] & { SPLAT_OUTPUTS: string } {
  const params = Object.fromEntries(values.map(({ param, value }) => [param.shown, value]));
  const write = parallelSteps.has(step) ? "write" : "writeOrReuse";
  return {
    SPLAT_PARAMS: scratch[write]("params", toJson(params), ".json"),
    // Most steps have no outputs, so the file is not created for them.
    SPLAT_OUTPUTS: step.outputs.length > 0 ? scratch.write("outputs", "") : scratch.path("outputs"),
    SPLAT_CALL: null,
    SPLAT_CALL_SCRIPT: null,
    SPLAT_VERBOSE: options.verbose ? "1" : null,
  };
}
