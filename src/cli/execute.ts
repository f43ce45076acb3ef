import { cacheFor } from "../cache/on-demand.ts";
import type { JobResults } from "../model/cache.ts";
import type { Mask, RunResult } from "../model/events.ts";
import type { Plan } from "../model/plan.ts";
import type { World } from "../model/world.ts";
import type { ReportPaths } from "../report/files/index.ts";
import { runPlan } from "../run/index.ts";
import type { Command } from "./command.ts";
import { confirmer } from "./confirm.ts";
import { openReports } from "./reports.ts";
import { jobsOf, rerunArgsOf } from "./request.ts";
import { listenForSignals } from "./signals.ts";
import { runStreams } from "./streams.ts";
import { terminalMender } from "./terminal.ts";

export interface Execution {
  world: World;
  jobs?: number;
  keepGoing: boolean;
  yes: boolean;
  verbose: boolean;
  quiet: boolean;
  noCache?: boolean;
  remoteCache?: string;
  job?: JobResults;
  reports?: ReportPaths;
  /** The words of the command line without its targets, masked. */
  rerunArgs: readonly string[];
  /** Called when the run has ended. The mask knows every secret that came up in it. */
  afterwards?(result: RunResult, mask: Mask): Promise<void>;
}

const LAST_WRITES_MS = 1000;

export function executionOf({ line, options, request, world }: Command, plan: Plan): Execution {
  return {
    world,
    jobs: jobsOf(options),
    keepGoing: options["keep-going"] ?? false,
    yes: options.yes ?? false,
    verbose: options.verbose ?? false,
    quiet: options.quiet ?? false,
    noCache: options["no-cache"],
    remoteCache: options["remote-cache"],
    reports: { junit: options.junit, report: options.report, trace: options.trace },
    rerunArgs: rerunArgsOf(line, request, plan),
  };
}

/** Runs a plan on this process's terminal and signals, and returns the exit code. */
export async function execute(plan: Plan, execution: Execution): Promise<number> {
  const { world, jobs, keepGoing, verbose, yes } = execution;
  const streams = runStreams();
  // With nobody left to read the report, the run still ends in good order.
  streams.stderr.on("error", () => {});
  const reports = await openReports(plan, execution, streams);
  const result = await runPlan(plan, {
    world,
    jobs,
    keepGoing,
    verbose,
    ...streams,
    ...reports.runOptions,
    listeners: [terminalMender(), ...(reports.runOptions.listeners ?? [])],
    cache: await cacheFor(plan, execution),
    interrupts: listenForSignals,
    confirm: confirmer(yes),
  });
  const areWritten = reports.finish();
  await execution.afterwards?.(result, reports.mask);

  const { exitCode, interruptedBy } = result;
  // Output that a stalled reader has not taken would keep an interrupted splat alive.
  if (interruptedBy) setTimeout(() => process.exit(exitCode), LAST_WRITES_MS).unref();
  await new Promise((resolve) => streams.stderr.write("", resolve));
  return exitCode === 0 && !areWritten ? 1 : exitCode;
}
