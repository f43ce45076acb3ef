// A filter is a process that a step's output passes through, as in `exec > >(tee log)`. The shell does not wait
// for it, so it still has lines to write when the step exits.
import { setTimeout as sleep } from "node:timers/promises";
import type { Launch } from "../../model/plan.ts";
import { readForMatching } from "../../util/decode.ts";
import type { StepOutput } from "../output/router.ts";
import { readPipes } from "./pipes.ts";
import { type Member, type ProcessTree, withDescendants } from "./process-tree.ts";

const STARTS_FILTER = />\(|\bmkfifo\b|\bcoproc\b/;
const POLL_MS = 20;

/** How long to wait without a sign of progress, and how long in all. */
const LIMITS = {
  /** The filters' input has ended, so they should end too. */
  finishing: { idleMs: 5000, totalMs: 30_000 },
  /** A server may keep the filters' input open forever, so they only get time to catch up. */
  serving: { idleMs: 500, totalMs: 3000 },
  /** A filter that was started a moment ago may not have its input yet. */
  noFilter: { idleMs: 100, totalMs: 100 },
};

export interface Drain {
  output: StepOutput;
  /** The step's text shows that it may start a filter. */
  expectsFilter: boolean;
  /** Called if splat stops waiting for a filter that should have ended. */
  onGiveUp(): void;
}

/**
 * Looks at the script's text, because listing the processes after every step would cost more than many steps
 * do.
 */
export function mayStartFilter({ language, file, helpers, invocation }: Launch): boolean {
  if (language !== "shell") return false;
  const texts = file === undefined ? invocation.argv : [readForMatching(file)];
  return [...texts, ...helpers.map(readForMatching)].some((text) => STARTS_FILTER.test(text ?? ""));
}

/**
 * Finds the leftover processes that read a pipe that the step made, with their descendants. A background job is
 * not one, since a shell gives it /dev/null to read. `hasWriter` says that another process may still feed them.
 */
export function findFilters(members: readonly Member[]): { filters: Set<number>; hasWriter: boolean } {
  if (members.length === 0) return { filters: new Set(), hasWriter: false };
  const pipes = readPipes([process.pid, ...members.map(({ pid }) => pid)]);
  const ownInput = pipes.get(process.pid)?.[0];
  const readers = withDescendants(members, ({ pid }) => {
    const input = pipes.get(pid)?.[0];
    return input !== undefined && input !== ownInput;
  });
  const filters = new Set(readers.map(({ pid }) => pid));
  const writesToPipe = (pid: number) => pipes.get(pid)?.some((pipe, fd) => fd > 0 && pipe !== undefined);
  return { filters, hasWriter: members.some(({ pid }) => !filters.has(pid) && writesToPipe(pid)) };
}

/** Waits for a step's filters to end, within the limits. Progress is captured output, or a new process in a filter. */
export async function waitForFilters(
  processTree: ProcessTree,
  drain: Drain,
  isCancelled: () => boolean,
): Promise<void> {
  const startedAt = performance.now();
  let progressAt = startedAt;
  let lastState = "";
  while (!isCancelled()) {
    const members = processTree.list();
    const { filters, hasWriter } = findFilters(members);
    let limits = LIMITS.noFilter;
    if (filters.size > 0) limits = hasWriter ? LIMITS.serving : LIMITS.finishing;
    // splat cannot list every process, and on Windows none.
    else if (drain.expectsFilter && drain.output.isOpen()) limits = LIMITS.serving;
    else if (members.length === 0) return;

    const now = performance.now();
    const { bytes, isBlocked } = drain.output.progress();
    const state = [bytes, ...filters].join(" ");
    if (isBlocked || state !== lastState) progressAt = now;
    lastState = state;
    if (now - progressAt >= limits.idleMs || now - startedAt >= limits.totalMs) {
      if (limits === LIMITS.finishing) drain.onGiveUp();
      return;
    }
    await sleep(POLL_MS);
  }
}
