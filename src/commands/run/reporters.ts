import type { Streams } from "../../cli/terminal.ts";
import type { JobResults } from "../../model/cache.ts";
import type { Mask, RunEvent, RunResult } from "../../model/events.ts";
import type { Plan } from "../../model/plan.ts";
import type { World } from "../../model/world.ts";
import { detectCiEngine } from "../../report/ci/engines.ts";
import type { CiLog } from "../../report/ci/log.ts";
import type { ReportFiles, ReportPaths } from "../../report/files/index.ts";
import { showProblems } from "../../report/problems.ts";
import { createRunLog } from "../../report/run/log.ts";
import { createStyle } from "../../report/style.ts";
import type { RunOptions } from "../../run/options.ts";

/** Everything that reports on one run: the log, the progress lines, CI log groups, and report files. */
export interface Reporters {
  runOptions: Pick<RunOptions, "listeners" | "capture" | "folding" | "paintId">;
  /** Hides every secret that has come up in the run. */
  mask: Mask;
  /**
   * Called when the run has ended. Reports each file that could not be written, and returns false if there is
   * one.
   */
  finish(): boolean;
}

/** Loads each reporter only if it is needed. Throws a SplatError for an unusable report path. */
export async function openReporters(plan: Plan, execution: Execution, streams: Streams): Promise<Reporters> {
  const { world, verbose, quiet, rerunCommand } = execution;
  const { root } = plan;
  const { stderr } = streams;
  const style = createStyle(stderr, world.env);
  const files = await filesOf(plan, execution, streams);
  const ci = await ciLogOf(plan, world, streams);
  const write = ci?.say ?? ((text: string) => void stderr.write(text));
  const log = createRunLog({ root, style, verbose, quiet, rerunCommand, write });
  const progress = stderr.isTTY
    ? (await import("./progress/index.ts")).liveProgress(plan, execution, stderr)
    : undefined;
  let mask: Mask = (text) => text;
  function noteMask(event: RunEvent): void {
    if (event.type === "run-started") mask = event.mask;
  }
  // The files come first, because a log may block on a full pipe.
  const listeners = [noteMask, files?.listener, progress, log, ci?.listener];

  return {
    runOptions: {
      listeners: listeners.filter((listener) => listener !== undefined),
      capture: ci !== undefined || files?.needsOutput,
      folding: ci?.folding,
      paintId: ci ? undefined : style.distinct,
    },
    mask: (text) => mask(text),
    finish() {
      const unwritten = files?.problems ?? [];
      if (unwritten.length > 0) write(showProblems(unwritten, { root, style }));
      return unwritten.length === 0;
    },
  };
}

async function filesOf(
  plan: Plan,
  { reports = {}, world }: Execution,
  streams: Streams,
): Promise<ReportFiles | undefined> {
  if (Object.values(reports).every((path) => path === undefined)) return undefined;
  return (await import("../../report/files/index.ts")).openReportFiles(reports, plan, {
    cwd: world.cwd,
    ...streams,
  });
}

async function ciLogOf({ root }: Plan, { env }: World, streams: Streams): Promise<CiLog | undefined> {
  const engine = detectCiEngine(env);
  if (!engine) return undefined;
  const { CiLog } = await import("../../report/ci/log.ts");
  return new CiLog({ engine, env, root, ...streams });
}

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
  /** The command that runs one step again. */
  rerunCommand(id: string): string[];
  /** Called when the run has ended. The mask knows every secret that came up in it. */
  onEnd?(result: RunResult, mask: Mask): Promise<void>;
}
