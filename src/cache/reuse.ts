import { rmSync } from "node:fs";
import type { CacheContext } from "../model/cache.ts";
import { bestEffort, errorMessage } from "../util/errors.ts";
import { DamageError } from "./files/bytes.ts";
import { addsTo } from "./files/snapshot.ts";
import { type LastRun, listFailedKeys } from "./last-run.ts";
import { listLeftovers } from "./ownership.ts";
import { type CacheProbe, type CacheSession, describeMiss, latestResult, reasonToRun } from "./probe.ts";
import { applyRestore, findIrreplaceable, stageFiles } from "./restore.ts";
import { checkStored, planRestore, type RestorePlan } from "./restore-plan.ts";
import { type Bundle, type Result, withBundle } from "./store/index.ts";

export const UP_TO_DATE = "nothing that it depends on has changed";
export const FROM_STORE = "an earlier result is restored";
export const FROM_REMOTE = "its result is in the remote cache";

export interface Reused {
  result: Result;
  reason: string;
}

/** Reuses or restores an earlier result, or returns why the step must run. The caller holds its lock. */
export async function reuseResult(
  now: CacheProbe,
  session: CacheSession,
  context: CacheContext,
): Promise<Reused | string> {
  const forced = reasonToRun(now, session);
  if (forced !== undefined) return forced;
  const { last, store, fingerprint, inputs, artifacts } = now;

  const latest = latestResult(now);
  const changes = latest && planRestore(latest, now);
  if (typeof changes === "string") return changes;
  if (last && latest && changes?.write.length === 0) {
    store.markUsed(latest.key);
    if (inputs !== last.inputs || addsTo(last.artifacts, artifacts)) {
      bestEffort(() => now.stepState.write({ ...last, inputs, artifacts }));
    }
    return { result: latest, reason: UP_TO_DATE };
  }
  if (now.launch.artifacts === undefined) return describeMiss(now);

  const fromStore = (reason: string): Promise<Reused | string | undefined> =>
    withBundle(store, fingerprint.key, (bundle) => restore(bundle, reason, now, context)).catch((fault) => {
      context.signal.throwIfAborted();
      return fault instanceof DamageError
        ? undefined
        : `the step's artifacts could not be restored: ${errorMessage(fault)}`;
    });
  const download = async (bundle: Bundle): Promise<true> => {
    checkStored(bundle.result, now);
    await store.put(bundle);
    session.changedStores.set(now.step.root, store);
    return true;
  };
  const local = await fromStore(FROM_STORE);
  if (local !== undefined) return local;
  const downloaded = await session.remote?.fetch(fingerprint.key, now.stepState.state, context, download);
  return (downloaded && (await fromStore(FROM_REMOTE))) || describeMiss(now);
}

/** The changes that would restore a stored result, or why it cannot be done. It writes nothing. */
export async function changesFor(result: Result, now: CacheProbe): Promise<RestorePlan | string> {
  checkStored(result, now);
  const changes = planRestore(result, now);
  if (typeof changes === "string") return changes;
  const kept = await findIrreplaceable(changes.remove, now.store, now.last?.result?.key);
  return kept ? `${kept.path} is left from another run, and no copy of it is stored` : changes;
}

async function restore(
  bundle: Bundle,
  reason: string,
  now: CacheProbe,
  context: CacheContext,
): Promise<Reused | string> {
  const { result } = bundle;
  const { stepState, fingerprint, inputs, artifacts, last } = now;
  const changes = await changesFor(result, now);
  if (typeof changes === "string") return changes;

  const staged = stepState.state.tempPath();
  const foreign = latestResult(now) ? (last?.foreign ?? []) : [];
  const next: LastRun = { fingerprint, inputs, artifacts, result, foreign, failedKeys: listFailedKeys(last) };
  try {
    await stageFiles(changes, bundle, staged, context.signal);
    stepState.begin({
      ...next,
      result: last?.result,
      leftovers: last?.leftovers,
      unfit: "a restore of its artifacts did not finish",
    });
    applyRestore(changes, staged, now.step.root);
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
  stepState.write({ ...next, leftovers: listLeftovers(result, now) });
  now.store.markUsed(result.key);
  return { result, reason };
}
