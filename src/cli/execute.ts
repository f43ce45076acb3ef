import { isatty } from "node:tty";
import { usesCache } from "../model/cache.ts";
import type { Mask, RunEvent, RunResult } from "../model/events.ts";
import type { Plan } from "../model/plan.ts";
import type { World } from "../model/world.ts";
import { engineOf } from "../report/ci/engines.ts";
import type { ReportPaths } from "../report/files/index.ts";
import { showProblems } from "../report/problems.ts";
import { createRunLog } from "../report/run/log.ts";
import { createStyle } from "../report/style.ts";
import { oneLine } from "../report/text.ts";
import { runPlan } from "../run/index.ts";
import type { Question, RunOptions } from "../run/options.ts";
import { runStreams } from "./streams.ts";

export interface Execution {
  world: World;
  jobs?: number;
  keepGoing: boolean;
  yes: boolean;
  verbose: boolean;
  quiet: boolean;
  noCache?: boolean;
  remoteCache?: string;
  reports?: ReportPaths;
  hosts?: RunOptions["hosts"];
  /** The words of the command line without its targets, masked. */
  rerunArgs: readonly string[];
  /** Called when the run has ended. The mask knows every secret that came up in it. */
  afterwards?(result: RunResult, mask: Mask): Promise<void>;
}

const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const LAST_WRITES_MS = 1000;

/** Runs a plan on this process's terminal and signals, and returns the exit code. */
export async function execute(plan: Plan, execution: Execution): Promise<number> {
  const { world, jobs, keepGoing, yes, verbose, quiet, rerunArgs } = execution;
  const files = await reportFilesOf(plan, execution);
  const cache = usesCache(plan) ? (await import("../cache/index.ts")).openCache(plan, execution) : undefined;
  const { stdout, stderr } = runStreams();
  // With nobody left to read the report, the run still ends in good order.
  stderr.on("error", () => {});

  const style = createStyle(stderr, world.env);
  const engine = engineOf(world.env);
  const ciView = engine && { engine, env: world.env, root: plan.root, stdout, stderr };
  const ci = ciView && new (await import("../report/ci/log.ts")).CiLog(ciView);
  const write = ci?.say ?? ((text: string) => void stderr.write(text));
  const log = createRunLog({ root: plan.root, style, verbose, quiet, rerunArgs, write });
  const progress = stderr.isTTY
    ? (await import("./progress/index.ts")).liveProgress(plan, execution, stderr)
    : undefined;
  const atTerminal = isatty(0) && isatty(2);
  let mask: Mask = (text) => text;
  function noteMask(event: RunEvent): void {
    if (event.type === "run-started") mask = event.mask;
  }
  const result = await runPlan(plan, {
    world,
    jobs,
    keepGoing,
    verbose,
    stdout,
    stderr,
    cache,
    hosts: execution.hosts,
    // The files come first, because a log may block on a full pipe.
    listeners: [noteMask, files?.listener, progress, log, ci?.listener].filter(
      (listener) => listener !== undefined,
    ),
    capture: ci !== undefined || files?.needsOutput,
    folding: ci?.folding,
    paintId: ci ? undefined : style.distinct,
    interrupts: listenForSignals,
    confirm: yes ? () => true : atTerminal ? ask : undefined,
  });
  const unwritten = files?.problems ?? [];
  if (unwritten.length > 0) write(showProblems(unwritten, { root: plan.root, style }));
  await execution.afterwards?.(result, mask);
  const { exitCode, interruptedBy } = result;
  // Output that a stalled reader has not taken would keep an interrupted splat alive.
  if (interruptedBy) setTimeout(() => process.exit(exitCode), LAST_WRITES_MS).unref();
  await new Promise((resolve) => stderr.write("", resolve));
  return exitCode === 0 && unwritten.length > 0 ? 1 : exitCode;
}

async function reportFilesOf(plan: Plan, { reports = {}, world }: Execution) {
  if (Object.values(reports).every((path) => path === undefined)) return undefined;
  return (await import("../report/files/index.ts")).openReportFiles(reports, plan, world.cwd);
}

export function listenForSignals(interrupt: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of INTERRUPTS) process.on(signal, interrupt);
  return () => {
    for (const signal of INTERRUPTS) process.off(signal, interrupt);
  };
}

async function ask({ text }: Question): Promise<boolean> {
  const { createInterface } = await import("node:readline");
  // The terminal edits the line itself, so Ctrl-C is a signal as usual and no mode needs putting back.
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${oneLine(text.trim())} [y/N] `);
  const answer = await new Promise<string | undefined>((resolve) => {
    lines.once("line", resolve).once("close", () => resolve(undefined));
  });
  lines.close();
  if (answer === undefined) process.stderr.write("\n");
  return /^y(es)?$/i.test(answer?.trim() ?? "");
}
