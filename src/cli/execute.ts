import { fstatSync } from "node:fs";
import { isatty } from "node:tty";
import { usesCache } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import type { World } from "../model/world.ts";
import { createRunLog } from "../report/run/log.ts";
import { createStyle } from "../report/style.ts";
import { oneLine } from "../report/text.ts";
import { runPlan } from "../run/index.ts";
import type { Question } from "../run/options.ts";

export interface Execution {
  world: World;
  jobs?: number;
  keepGoing: boolean;
  yes: boolean;
  verbose: boolean;
  quiet: boolean;
  noCache?: boolean;
  remoteCache?: string;
  /** The words of the command line without its targets, masked. */
  rerunArgs: readonly string[];
}

const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const LAST_WRITES_MS = 1000;

/** Runs a plan on this process's terminal and signals, and returns the exit code. */
export async function execute(plan: Plan, execution: Execution): Promise<number> {
  const { world, jobs, keepGoing, yes, verbose, quiet, rerunArgs } = execution;
  const cache = usesCache(plan) ? (await import("../cache/index.ts")).openCache(plan, execution) : undefined;
  const { stdout } = process;
  // Two streams that queue writes for one pipe would tear each other's lines.
  const stderr = isSameFile(1, 2) ? stdout : process.stderr;
  // With nobody left to read the report, the run still ends in good order.
  stderr.on("error", () => {});

  const style = createStyle(stderr, world.env);
  const write = (text: string) => void stderr.write(text);
  const log = createRunLog({ root: plan.root, style, verbose, quiet, rerunArgs, write });
  const atTerminal = isatty(0) && isatty(2);
  const { exitCode, interruptedBy } = await runPlan(plan, {
    world,
    jobs,
    keepGoing,
    verbose,
    stdout,
    stderr,
    cache,
    listeners: [log],
    interrupts: listenForSignals,
    confirm: yes ? () => true : atTerminal ? ask : undefined,
  });
  // Output that a stalled reader has not taken would keep an interrupted splat alive.
  if (interruptedBy) setTimeout(() => process.exit(exitCode), LAST_WRITES_MS).unref();
  await new Promise((resolve) => stderr.write("", resolve));
  return exitCode;
}

function listenForSignals(interrupt: (signal: NodeJS.Signals) => void): () => void {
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

function isSameFile(oneFd: number, otherFd: number): boolean {
  const one = fstatSync(oneFd, { bigint: true });
  const other = fstatSync(otherFd, { bigint: true });
  // Windows gives every pipe and console the number 0.
  return one.ino !== 0n && one.ino === other.ino && one.dev === other.dev;
}
