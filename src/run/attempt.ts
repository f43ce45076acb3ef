import { WITHOUT_REMOTE_CACHE } from "../model/cache.ts";
import type { Failure } from "../model/events.ts";
import type { Invocation, Launch, PlannedStep } from "../model/plan.ts";
import { warning } from "../model/problem.ts";
import { type Raw, toJson } from "../model/value.ts";
import type { Run } from "./context.ts";
import { Ending } from "./ending/ending.ts";
import { familyOf } from "./ending/family.ts";
import { mayStartFilter } from "./ending/filters.ts";
import type { Watch } from "./ending/interrupts.ts";
import { changeEnvironment } from "./environment.ts";
import { exitFailure, timeoutFailure } from "./failure.ts";
import { checkOutputs, readOutputs } from "./outputs.ts";
import { after } from "./wait.ts";
import { isWindowsProgram } from "./windows.ts";

export type Attempt = { outputs: Map<string, Raw> } | { failure: Failure };

/** Runs a step once, until its process has ended and its output has been passed on. */
export async function attempt(step: PlannedStep, launch: Launch, watch: Watch, run: Run): Promise<Attempt> {
  const { world } = run.options;
  const { os } = world;
  const own = runnerVariables(step, launch, run);
  const variables = { ...WITHOUT_REMOTE_CACHE, ...launch.invocation.env, ...own };

  const route = run.router.route(step, !run.sideBySide.has(step));
  const started = run.launcher.start({ step, launch, variables, ...route.stdio });
  if (started.pid !== undefined) watch.onStart?.(started.pid);
  const output = route.follow(started);
  const ending = new Ending(familyOf(started.pid, `SPLAT_OUTPUTS=${own.SPLAT_OUTPUTS}`, os));
  watch.ending = ending;

  const { timeoutMs } = step.policy;
  let timedOut: Failure | undefined;
  const cancelTimeout =
    timeoutMs === undefined
      ? undefined
      : after(timeoutMs, () => {
          timedOut = timeoutFailure(timeoutMs);
          if (!watch.signal) ending.begin("SIGTERM");
        });

  let exit = await started.exit;
  cancelTimeout?.();
  output.release();
  if (os === "windows" && "code" in exit && exit.code === 1) {
    const env = changeEnvironment(world.env, [variables], os);
    if (!isWindowsProgram(launch, env, world)) exit = { fault: "ENOENT" };
  }
  const failure = timedOut ?? exitFailure(exit, step, launch);
  if (failure) watch.onFailure?.(failure.exitCode);
  const onGiveUp = () => warnOfFilter(step, run);
  await ending.finish(
    { failed: failure !== undefined },
    { output, expectsFilter: mayStartFilter(launch), onGiveUp },
  );
  watch.ending = undefined;
  started.release?.(timedOut !== undefined || watch.signal !== undefined);

  const written = readOutputs(own.SPLAT_OUTPUTS, run);
  const lost = await output.drained();
  if (lost)
    return { failure: { exitCode: 1, reason: `printed what could not be written (${lost.message})` } };
  if (failure) return { failure };
  return watch.signal ? { outputs: new Map() } : checkOutputs(written, step, run);
}

function warnOfFilter(step: PlannedStep, run: Run): void {
  const message = "a process that reads a pipe from this step has not ended, so its output may be incomplete";
  const hint = "Have the script wait for it. If it is a server, redirect its input and output to files.";
  run.warn(warning(message, { step: step.id, hint }));
}

function runnerVariables(
  step: PlannedStep,
  { values }: Launch,
  { scratch, options, sideBySide }: Run,
): Invocation["env"] & { SPLAT_OUTPUTS: string } {
  const params = Object.fromEntries(values.map(({ param, value }) => [param.shown, value]));
  const write = sideBySide.has(step) ? "write" : "writeOrReuse";
  return {
    SPLAT_PARAMS: scratch[write]("params", toJson(params), ".json"),
    // Most steps have no outputs, and are spared the cost of making the file.
    SPLAT_OUTPUTS: step.outputs.length > 0 ? scratch.write("outputs", "") : scratch.path("outputs"),
    SPLAT_CALL: null,
    SPLAT_VERBOSE: options.verbose ? "1" : null,
  };
}
