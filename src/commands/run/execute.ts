import { isatty } from "node:tty";
import { openCacheIfUsed } from "../../cache/on-demand.ts";
import { createRerunCommand, parseJobs } from "../../cli/request.ts";
import { listenForSignals } from "../../cli/signals.ts";
import { askYesOrNo, runStreams } from "../../cli/terminal.ts";
import type { Plan } from "../../model/plan.ts";
import { runPlan } from "../../run/index.ts";
import type { RunOptions } from "../../run/options.ts";
import type { CommandInput } from "../project.ts";
import { type Execution, openReporters } from "./reporters.ts";
import { createTerminalReset } from "./terminal-reset.ts";

const LAST_WRITES_MS = 1000;

export function createExecution(
  { line, options, request, tree, world }: CommandInput,
  plan: Plan,
): Execution {
  return {
    world,
    jobs: parseJobs(options),
    keepGoing: options["keep-going"] ?? false,
    yes: options.yes ?? false,
    verbose: options.verbose ?? false,
    quiet: options.quiet ?? false,
    noCache: options["no-cache"],
    remoteCache: options["remote-cache"],
    reports: { junit: options.junit, report: options.report, trace: options.trace },
    rerunCommand: createRerunCommand(line, request, tree, plan),
  };
}

/** Runs a plan on this process's terminal and signals, and returns the exit code. */
export async function execute(plan: Plan, execution: Execution): Promise<number> {
  const { world, jobs, keepGoing, verbose, yes } = execution;
  const streams = runStreams();
  // If the reader of standard error has gone, the run must still end cleanly.
  streams.stderr.on("error", () => {});
  const reporters = await openReporters(plan, execution, streams);
  const result = await runPlan(plan, {
    world,
    jobs,
    keepGoing,
    verbose,
    ...streams,
    ...reporters.runOptions,
    listeners: [createTerminalReset(), ...(reporters.runOptions.listeners ?? [])],
    cache: await openCacheIfUsed(plan, execution),
    interrupts: listenForSignals,
    confirm: createConfirm(yes),
  });
  const areWritten = reporters.finish();
  await execution.onEnd?.(result, reporters.mask);

  const { exitCode, interruptedBy } = result;
  // Output that a stalled reader has not consumed would keep an interrupted splat alive.
  if (interruptedBy) setTimeout(() => process.exit(exitCode), LAST_WRITES_MS).unref();
  await new Promise((resolve) => streams.stderr.write("", resolve));
  return exitCode === 0 && !areWritten ? 1 : exitCode;
}

/** How `confirm` questions are answered: by `--yes`, by a prompt, or not at all. */
function createConfirm(yes: boolean): RunOptions["confirm"] {
  if (yes) return () => true;
  return isatty(0) && isatty(2) ? ({ text }) => askYesOrNo(text) : undefined;
}
