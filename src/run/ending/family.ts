import { spawnSync } from "node:child_process";
import type { Os } from "../../model/world.ts";
import { type Row, readProcessTable } from "./table.ts";

export type Member = Pick<Row, "pid" | "parent" | "inOurGroup">;

/** A step's process and its descendants, short of those that have made themselves daemons. */
export interface Family {
  /** Empty on Windows. */
  list(): Member[];
  signal(signal: NodeJS.Signals, isSpared?: (member: Member) => boolean): void;
  kill(): void;
  /** The step's own process has ended, so its id may soon be another's. */
  headEnded(): void;
  isGone(): boolean;
}

/** `marker` is a `NAME=value` in this step's environment alone. It finds those whose parent has ended. */
export function familyOf(pid: number | undefined, marker: string, os: Os): Family {
  return os === "windows" ? windowsFamily(pid) : posixFamily(pid, marker);
}

const KILL_ROUNDS = 10;

function posixFamily(pid: number | undefined, marker: string): Family {
  let head = pid;
  const seen = new Map<number, string>();

  /** Parents come before their children, so that a script cannot go on to its next command in between. */
  function members(): Member[] {
    const table = readProcessTable();
    if (table.length === 0)
      return head === undefined ? [] : [{ pid: head, parent: process.pid, inOurGroup: true }];
    const candidates = table.filter((row) => row.pid === head || !row.daemon);
    const found = withDescendants(
      candidates,
      (row) => row.pid === head || seen.get(row.pid) === row.born || row.hasVariable(marker),
    );
    for (const row of found) seen.set(row.pid, row.born);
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
      // A member may start another between being listed and being killed.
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
    headEnded() {
      head = undefined;
    },
    isGone: () => members().length === 0,
  };
}

export function withDescendants<T extends Member>(rows: readonly T[], belongs: (row: T) => boolean): T[] {
  const children = new Map<number, T[]>(rows.map((row) => [row.pid, []]));
  const tops: T[] = [];
  for (const row of rows) (children.get(row.parent) ?? tops).push(row);

  const found: T[] = [];
  const queue = tops.map((row) => ({ row, inherited: false }));
  for (const { row, inherited } of queue) {
    const member = inherited || belongs(row);
    if (member) found.push(row);
    for (const child of children.get(row.pid) ?? []) queue.push({ row: child, inherited: member });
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

/** Windows has no signals: its console gives Ctrl-C to every process itself, and all else ends the tree. */
function windowsFamily(pid: number | undefined): Family {
  let head = pid;
  function kill(): void {
    if (head === undefined) return;
    spawnSync("taskkill", ["/pid", String(head), "/t", "/f"], { stdio: "ignore", windowsHide: true });
  }
  return {
    list: () => [],
    signal(signal) {
      if (signal !== "SIGINT") kill();
    },
    kill,
    headEnded() {
      head = undefined;
    },
    isGone: () => head === undefined,
  };
}
