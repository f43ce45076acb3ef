import { spawnSync } from "node:child_process";
import type { Os } from "../../model/world.ts";
import { type ProcessInfo, readProcessTable } from "./process-table.ts";

export type Member = Pick<ProcessInfo, "pid" | "parent" | "inOurGroup">;

/** A step's process and its descendants, except those that have made themselves daemons. */
export interface ProcessTree {
  /** Empty on Windows. */
  list(): Member[];
  signal(signal: NodeJS.Signals, isSpared?: (member: Member) => boolean): void;
  kill(): void;
  /** Called when the step's own process has ended, since its id may then be reused. */
  rootEnded(): void;
  isGone(): boolean;
}

/** `marker` is a `NAME=value` that only this step's environment has. It identifies orphaned descendants. */
export function createProcessTree(pid: number | undefined, marker: string, os: Os): ProcessTree {
  return os === "windows" ? windowsProcessTree(pid) : posixProcessTree(pid, marker);
}

const KILL_ROUNDS = 10;

function posixProcessTree(pid: number | undefined, marker: string): ProcessTree {
  let rootPid = pid;
  const seen = new Map<number, string>();

  /** Parents come before their children, so that a script cannot go on to its next command in between. */
  function members(): Member[] {
    const table = readProcessTable();
    if (table.length === 0)
      return rootPid === undefined ? [] : [{ pid: rootPid, parent: process.pid, inOurGroup: true }];
    const candidates = table.filter((info) => info.pid === rootPid || !info.daemon);
    const found = withDescendants(
      candidates,
      (info) => info.pid === rootPid || seen.get(info.pid) === info.startTime || info.hasVariable(marker),
    );
    for (const info of found) seen.set(info.pid, info.startTime);
    return found;
  }

  return {
    list: members,
    signal(signal, isSpared) {
      for (const member of members()) {
        if (!isSpared?.(member)) send(member.pid, signal);
      }
    },
    kill() {
      // A process may start another between being listed and being killed.
      const killed = new Set<number>();
      for (let round = 0; round < KILL_ROUNDS; round += 1) {
        const fresh = members().filter((member) => !killed.has(member.pid));
        if (fresh.length === 0) return;
        for (const member of fresh) {
          killed.add(member.pid);
          send(member.pid, "SIGKILL");
        }
      }
    },
    rootEnded() {
      rootPid = undefined;
    },
    isGone: () => members().length === 0,
  };
}

export function withDescendants<T extends Member>(rows: readonly T[], belongs: (info: T) => boolean): T[] {
  const children = new Map<number, T[]>(rows.map((info) => [info.pid, []]));
  const tops: T[] = [];
  for (const info of rows) (children.get(info.parent) ?? tops).push(info);

  const found: T[] = [];
  const queue = tops.map((info) => ({ row: info, inherited: false }));
  for (const { row: info, inherited } of queue) {
    const member = inherited || belongs(info);
    if (member) found.push(info);
    for (const child of children.get(info.pid) ?? []) queue.push({ row: child, inherited: member });
  }
  return found;
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended since it was listed, or runs as another user.
  }
}

/**
 * Windows has no signals. Its console sends Ctrl-C to every process itself, and any other signal kills the
 * tree.
 */
function windowsProcessTree(pid: number | undefined): ProcessTree {
  let rootPid = pid;
  function kill(): void {
    if (rootPid === undefined) return;
    spawnSync("taskkill", ["/pid", String(rootPid), "/t", "/f"], { stdio: "ignore", windowsHide: true });
  }
  return {
    list: () => [],
    signal(signal) {
      if (signal !== "SIGINT") kill();
    },
    kill,
    rootEnded() {
      rootPid = undefined;
    },
    isGone: () => rootPid === undefined,
  };
}
