import { randomBytes } from "node:crypto";
import { existsSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bestEffort } from "../util/errors.ts";
import { isAlive, ownProcessTag, pidIn, processTag, type State } from "./state.ts";

const HEARTBEAT_MS = 2000;
const SILENT_FOR_MS = 30_000;
const TELL_AFTER_MS = 1000;

export interface Lock {
  /** False once the state was deleted, or another run judged this one dead. */
  isHeld(): boolean;
  /** Adds a process that also holds the lock, in case splat is killed and the process goes on. */
  addHolder(pid: number): void;
  release(): void;
}

/**
 * Acquires a lock. Each run creates an empty file named after itself in the folder, and holds the lock if it
 * then sees no file of another live process. Names are unique, so removing a dead process's file causes no
 * race.
 */
export async function acquireLock(
  state: State,
  folder: string,
  signal: AbortSignal,
  onLongWait: (pid: number) => void,
): Promise<Lock> {
  const suffix = randomBytes(4).toString("hex");
  const name = `${ownProcessTag()}.${suffix}`;
  const lockFile = state.path(join(folder, name));
  let tellAt = Date.now() + TELL_AFTER_MS;
  for (;;) {
    writeFileSync(join(state.folder(folder), name), "");
    const other = state.namesIn(folder).find((other) => other !== name && isLive(state, folder, other));
    if (other === undefined)
      return createLock(lockFile, (pid) => state.path(join(folder, `${processTag(pid)}.${suffix}`)));
    rmSync(lockFile, { force: true });
    if (Date.now() >= tellAt) {
      onLongWait(pidIn(other));
      tellAt = Number.POSITIVE_INFINITY;
    }
    await sleep(20 + Math.random() * 80, undefined, { signal });
  }
}

/** Whether a lock file's process is still alive. If it is not, the file is removed. */
function isLive(state: State, folder: string, name: string): boolean {
  const lockFile = join(folder, name);
  const touched = statSync(state.path(lockFile), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (isAlive(name) ?? Math.abs(Date.now() - touched) < SILENT_FOR_MS) return true;
  state.remove(lockFile);
  return false;
}

function createLock(lockFile: string, lockFileFor: (pid: number) => string): Lock {
  const lockFiles = [lockFile];
  const heartbeat = setInterval(
    () => bestEffort(() => utimesSync(lockFile, new Date(), new Date())),
    HEARTBEAT_MS,
  );
  heartbeat.unref();
  return {
    isHeld: () => existsSync(lockFile),
    addHolder(pid) {
      const session = lockFileFor(pid);
      lockFiles.push(session);
      bestEffort(() => writeFileSync(session, ""));
    },
    release() {
      clearInterval(heartbeat);
      for (const held of lockFiles) bestEffort(() => rmSync(held));
    },
  };
}
