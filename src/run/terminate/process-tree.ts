import { spawnSync } from "node:child_process";
import { startPowerShell } from "../../languages/powershell/start.ts";
import { assetPath } from "../../model/paths.ts";
import type { World } from "../../model/world.ts";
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

/** A step's own process. */
export interface RootProcess {
  pid: number | undefined;
  /** A time from just before it started. */
  startedAt: number;
  /** A `NAME=value` that only this step's environment has. It identifies orphaned descendants. */
  marker: string;
}

export function createProcessTree(root: RootProcess, world: World): ProcessTree {
  return world.os === "windows" ? windowsProcessTree(root, world) : posixProcessTree(root);
}

const KILL_ROUNDS = 10;

function posixProcessTree({ pid, marker }: RootProcess): ProcessTree {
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

const END_PROCESSES_TIMEOUT_MS = 30_000;

/** Windows has no signals. Its console sends Ctrl-C to every process itself, and any other signal kills the tree. */
function windowsProcessTree({ pid, startedAt }: RootProcess, world: World): ProcessTree {
  let endedAt: number | undefined;
  let isKilled = pid === undefined;
  const run = ([program = "", ...args]: string[]): boolean =>
    spawnSync(program, args, { stdio: "ignore", windowsHide: true, timeout: END_PROCESSES_TIMEOUT_MS })
      .status === 0;

  function kill(): void {
    if (pid === undefined || isKilled) return;
    isKilled = true;
    const isRunning = endedAt === undefined;
    // taskkill is quick, but cannot find the children of a process that has ended, and may be missing or fail.
    if (isRunning && run(["taskkill", "/pid", String(pid), "/t", "/f"])) return;
    if (isRunning) send(pid, "SIGKILL");
    const numbers = [pid, startedAt, endedAt ?? Date.now()].map(String);
    run([...startPowerShell({}, world), assetPath("end-processes.ps1", world), ...numbers]);
  }

  return {
    list: () => [],
    signal(signal) {
      if (signal !== "SIGINT") kill();
    },
    kill,
    rootEnded() {
      endedAt = Date.now();
    },
    isGone: () => isKilled && endedAt !== undefined,
  };
}
