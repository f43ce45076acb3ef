import { randomBytes } from "node:crypto";
import { existsSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bestEffort } from "../util/errors.ts";
import { isAlive, markOf, ownMark, pidIn } from "./owner.ts";
import type { State } from "./state.ts";

const HEARTBEAT_MS = 2000;
const SILENT_FOR_MS = 30_000;
const TELL_AFTER_MS = 1000;

export interface Lock {
  /** False once the state was deleted, or another run took this one for dead. */
  isHeld(): boolean;
  /** Keeps others waiting for this process too, should splat be killed and the process go on. */
  share(pid: number): void;
  release(): void;
}

/**
 * Waits for a turn. Each run puts an empty file that names it in the folder, and has the turn if it then
 * sees no file of a living rival. No two runs use one name, so clearing away a dead one races with nothing.
 */
export async function acquire(
  state: State,
  folder: string,
  signal: AbortSignal,
  onLongWait: (pid: number) => void,
): Promise<Lock> {
  const suffix = randomBytes(4).toString("hex");
  const name = `${ownMark()}.${suffix}`;
  const claim = state.path(join(folder, name));
  let tellAt = Date.now() + TELL_AFTER_MS;
  for (;;) {
    writeFileSync(join(state.folder(folder), name), "");
    const rival = state.namesIn(folder).find((other) => other !== name && stands(state, folder, other));
    if (rival === undefined)
      return hold(claim, (pid) => state.path(join(folder, `${markOf(pid)}.${suffix}`)));
    rmSync(claim, { force: true });
    if (Date.now() >= tellAt) {
      onLongWait(pidIn(rival));
      tellAt = Number.POSITIVE_INFINITY;
    }
    await sleep(20 + Math.random() * 80, undefined, { signal });
  }
}

/** Whether a claim still counts. One that does not is removed. */
function stands(state: State, folder: string, name: string): boolean {
  const claim = join(folder, name);
  const touched = statSync(state.path(claim), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (isAlive(name) ?? Math.abs(Date.now() - touched) < SILENT_FOR_MS) return true;
  state.remove(claim);
  return false;
}

function hold(claim: string, claimFor: (pid: number) => string): Lock {
  const claims = [claim];
  const heartbeat = setInterval(
    () => bestEffort(() => utimesSync(claim, new Date(), new Date())),
    HEARTBEAT_MS,
  );
  heartbeat.unref();
  return {
    isHeld: () => existsSync(claim),
    share(pid) {
      const shared = claimFor(pid);
      claims.push(shared);
      bestEffort(() => writeFileSync(shared, ""));
    },
    release() {
      clearInterval(heartbeat);
      for (const held of claims) bestEffort(() => rmSync(held));
    },
  };
}
