import type { CacheContext } from "../model/cache.ts";
import { warning } from "../model/problem.ts";
import { warnOfUnresolvedImports } from "../model/unresolved-imports.ts";
import type { Raw } from "../model/value.ts";
import { errorMessage } from "../util/errors.ts";
import { listSome } from "../util/text.ts";
import { isSameItem, isUntouched } from "./files/snapshot.ts";
import type { Inputs, StepFiles } from "./files/step-files.ts";
import { type LastRun, listFailedKeys } from "./last-run.ts";
import type { Lock } from "./lock.ts";
import { divideArtifacts, listLeftovers, listRewrittenSources } from "./ownership.ts";
import { portableOutputs } from "./portable.ts";
import {
  type CacheProbe,
  type CacheSession,
  latestResult,
  refuseSecretNames,
  warnOfUnmatched,
} from "./probe.ts";
import { type Result, sizeOf, workspaceBundle } from "./store/index.ts";

/** A step that is running, with its lock held. */
export interface Running {
  before: CacheProbe;
  lock: Lock;
  /** The files of the steps that have run in parallel with it. */
  neighbours: Set<StepFiles>;
}

const EDIT_HINT =
  "If the step generates the file, exclude it from sources with !. A step that rewrites its sources is skipped only after a run that does not change them.";

/** Records a run that passed, as far as it can be trusted, and tells the steps that need it. */
export async function recordSuccess(
  running: Running,
  outputs: ReadonlyMap<string, Raw>,
  session: CacheSession,
  context: CacheContext,
): Promise<void> {
  const { before, lock, neighbours } = running;
  const { step, launch, files, fingerprint, incomplete } = before;
  const { files: artifacts, unmatched } = await files.artifacts(before.artifacts);
  const { files: inputs } = await files.inputs(before.inputs);
  refuseSecretNames(artifacts, fingerprint, session.secrets);
  warnOfUnmatched(step, "artifacts", unmatched, context);
  for (const problem of warnOfUnresolvedImports(step, launch)) context.warn(problem);

  const divided = divideArtifacts(artifacts, before, neighbours);
  const edited = new Set([
    ...editedMeanwhile(before, inputs),
    ...listRewrittenSources(artifacts, divided, before),
  ]);
  const edit = edited.size > 0 ? `${listSome([...edited])} changed while the step ran` : undefined;
  const invalidation = edit ?? findInterference(running, session);
  if (invalidation !== undefined && launch.sources) {
    const hint = edit && EDIT_HINT;
    context.warn(warning(`the step will run again, because ${invalidation}`, { step: step.id, hint }));
  }
  if (!lock.isHeld()) return;

  const secret = [...outputs].find(([name, value]) => session.secrets.isSecretOutput(name, value))?.[0];
  const unfit =
    (incomplete && "its last run lacked the result of a dependency") ??
    invalidation ??
    (secret && `its output ${secret} contains a secret, which is never stored`);
  const kept = secret === undefined ? portableOutputs(outputs, step.root) : [];
  const result = { key: fingerprint.key, outputs: kept, ...divided };
  if (unfit === undefined && launch.sources && launch.artifacts)
    await storeResult(result, before, session, context);

  const last: LastRun = {
    unfit,
    fingerprint,
    inputs,
    artifacts,
    result,
    foreign: findForeignFiles(result, before),
    leftovers: listLeftovers(result, before),
    failedKeys: listFailedKeys(before.last).filter((key) => key !== result.key),
  };
  before.stepState.write(last);
  if (incomplete === undefined && invalidation === undefined) {
    await session.needs.set(before, { key: result.key, outputs, artifacts: [...artifacts.values()] });
  }
}

/** Records the sources that a failed run generated, which would otherwise be taken for a person's from now on. */
export async function recordFailure(
  { before, lock, neighbours }: Running,
  { secrets }: CacheSession,
): Promise<void> {
  const { files, stepState, fingerprint } = before;
  if (!files.artifactPaths().some((path) => files.isSource(path))) return;
  const { files: artifacts } = await files.artifacts(before.artifacts);
  refuseSecretNames(artifacts, fingerprint, secrets);
  const generated = divideArtifacts(artifacts, before, neighbours).made.filter((item) => item.generated);
  const last = stepState.read();
  if (!last || !lock.isHeld()) return;
  const leftovers = new Map([...(last.leftovers ?? []), ...generated].map((item) => [item.path, item]));
  stepState.write({ ...last, leftovers: [...leftovers.values()] });
}

/** Even a source that was changed and changed back may have been read in between. */
function editedMeanwhile({ inputs, files }: CacheProbe, now: Inputs): string[] {
  if (now === inputs) return [];
  const [before, after] = [inputs.files(), now.files()];
  const edited = [...after.values()].filter((seen) => {
    const earlier = before.get(seen.path);
    return !isUntouched(earlier, seen) && !(files.isArtifact(seen.path) && isSameItem(earlier, seen));
  });
  return [...edited.map(({ path }) => path), ...[...before.keys()].filter((path) => !after.has(path))];
}

function findInterference({ before, lock }: Running, { needs }: CacheSession): string | undefined {
  if (!lock.isHeld()) return "its state was removed while it ran";
  const id = needs.findChanged(before.needs);
  return id && `another run changed the result of ${id} while it ran`;
}

/** The files whose change caused a rerun, and that the rerun did not write either. They are not the step's. */
function findForeignFiles({ found }: Result, before: CacheProbe): string[] {
  const known = new Set(before.last?.foreign);
  const earlier = new Map(latestResult(before)?.found.map((item) => [item.path, item]));
  return found
    .filter((item) => isSameItem(before.artifacts.get(item.path), item))
    .filter(
      (item) => known.has(item.path) || (earlier.has(item.path) && !isSameItem(earlier.get(item.path), item)),
    )
    .map(({ path }) => path);
}

/** Without a stored copy the step is still skipped, for as long as its artifacts stay in place. */
async function storeResult(
  result: Result,
  before: CacheProbe,
  session: CacheSession,
  context: CacheContext,
): Promise<void> {
  const { step, store, stepState } = before;
  const { limitBytes, remote, secrets } = session;
  try {
    if (sizeOf(result) >= limitBytes && !remote?.writes) {
      if (limitBytes === 0) return;
      throw new Error("they are larger than SPLAT_CACHE_SIZE allows");
    }
    await store.put(workspaceBundle(step.root, result, secrets.texts));
    session.changedStores.set(step.root, store);
    remote?.send(step.id, result.key, store, stepState.state, context);
  } catch (fault) {
    context.warn(
      warning(`no copy of the step's artifacts is stored: ${errorMessage(fault)}`, { step: step.id }),
    );
  }
}
