import type { CacheContext } from "../model/cache.ts";
import { warning } from "../model/problem.ts";
import { warnOfUnresolvedImports } from "../model/unresolved-imports.ts";
import type { Raw } from "../model/value.ts";
import { errorMessage } from "../util/errors.ts";
import { listSome } from "../util/text.ts";
import type { Inputs } from "./files/inputs.ts";
import { isSameItem, isUntouched } from "./files/snapshot.ts";
import type { StepFiles } from "./files/step-files.ts";
import { type LastRun, listFailedKeys } from "./last-run.ts";
import type { Lock } from "./lock.ts";
import { divideArtifacts, listLeftovers, listRewrittenSources } from "./ownership.ts";
import { portableOutputs } from "./portable.ts";
import { type Result, sizeOf } from "./store/result.ts";
import { workspaceBundle } from "./store/workspace.ts";
import { latestResult, refuseSecretNames, type Shared, type Survey, warnOfUnmatched } from "./survey.ts";

/** A step that is running, with its lock held. */
export interface Running {
  before: Survey;
  lock: Lock;
  /** The files of the steps that have run beside it. */
  neighbours: Set<StepFiles>;
}

const EDIT_HINT =
  "If the step generates the file, exclude it from sources with !. A step that rewrites its sources is skipped after a run that leaves them alone.";

/** Records a run that passed, as far as it can be trusted, and tells the steps that need it. */
export async function record(
  running: Running,
  outputs: ReadonlyMap<string, Raw>,
  shared: Shared,
  context: CacheContext,
): Promise<void> {
  const { before, lock, neighbours } = running;
  const { step, launch, files, fingerprint, incomplete } = before;
  const { files: artifacts, unmatched } = await files.artifacts(before.artifacts);
  const { files: inputs } = await files.inputs(before.inputs);
  refuseSecretNames(artifacts, fingerprint, shared.secrets);
  warnOfUnmatched(step, "artifacts", unmatched, context);
  for (const problem of warnOfUnresolvedImports(step, launch)) context.warn(problem);

  const divided = divideArtifacts(artifacts, before, neighbours);
  const edited = new Set([
    ...editedMeanwhile(before, inputs),
    ...listRewrittenSources(artifacts, divided, before),
  ]);
  const edit = edited.size > 0 ? `${listSome([...edited])} changed while it ran` : undefined;
  const doubt = edit ?? disturbance(running, shared);
  if (doubt !== undefined && launch.sources) {
    const hint = edit && EDIT_HINT;
    context.warn(warning(`it will run again, because ${doubt}`, { step: step.id, hint }));
  }
  if (!lock.isHeld()) return;

  const secret = [...outputs].find(([name, value]) => shared.secrets.isSecretOutput(name, value))?.[0];
  const unfit =
    (incomplete && "its last run lacked the result of a step that it needs") ??
    doubt ??
    (secret && `its output ${secret} holds a secret, which is never stored`);
  const kept = secret === undefined ? portableOutputs(outputs, step.root) : [];
  const result = { key: fingerprint.key, outputs: kept, ...divided };
  if (unfit === undefined && launch.sources && launch.artifacts) await keep(result, before, shared, context);

  const last: LastRun = {
    unfit,
    fingerprint,
    inputs,
    artifacts,
    result,
    foreign: foreignIn(result, before),
    leftovers: listLeftovers(result, before),
    failedKeys: listFailedKeys(before.last).filter((key) => key !== result.key),
  };
  before.place.write(last);
  if (incomplete === undefined && doubt === undefined) {
    await shared.needs.set(before, { key: result.key, outputs, artifacts: [...artifacts.values()] });
  }
}

/** Notes the sources that a failed run generated, which would otherwise pass for a person's from now on. */
export async function recordFailure(
  { before, lock, neighbours }: Running,
  { secrets }: Shared,
): Promise<void> {
  const { files, place, fingerprint } = before;
  if (!files.artifactPaths().some((path) => files.isSource(path))) return;
  const { files: artifacts } = await files.artifacts(before.artifacts);
  refuseSecretNames(artifacts, fingerprint, secrets);
  const generated = divideArtifacts(artifacts, before, neighbours).made.filter((item) => item.generated);
  const last = place.read();
  if (!last || !lock.isHeld()) return;
  const leftovers = new Map([...(last.leftovers ?? []), ...generated].map((item) => [item.path, item]));
  place.write({ ...last, leftovers: [...leftovers.values()] });
}

/** Even a source that was changed and changed back may have been read in between. */
function editedMeanwhile({ inputs, files }: Survey, now: Inputs): string[] {
  if (now === inputs) return [];
  const [before, after] = [inputs.files(), now.files()];
  const edited = [...after.values()].filter((seen) => {
    const earlier = before.get(seen.path);
    return !isUntouched(earlier, seen) && !(files.isArtifact(seen.path) && isSameItem(earlier, seen));
  });
  return [...edited.map(({ path }) => path), ...[...before.keys()].filter((path) => !after.has(path))];
}

function disturbance({ before, lock }: Running, { needs }: Shared): string | undefined {
  if (!lock.isHeld()) return "its state was removed while it ran";
  const id = needs.disturbed(before.needs);
  return id && `another run changed the result of ${id} while it ran`;
}

/** A found file that changed, made the step run again, and was left alone once more, is not its business. */
function foreignIn({ found }: Result, before: Survey): string[] {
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
async function keep(result: Result, before: Survey, shared: Shared, context: CacheContext): Promise<void> {
  const { step, store, place } = before;
  const { limitBytes, remote, secrets } = shared;
  try {
    if (sizeOf(result) >= limitBytes && !remote?.writes) {
      if (limitBytes === 0) return;
      throw new Error("they are larger than SPLAT_CACHE_SIZE allows");
    }
    await store.put(workspaceBundle(step.root, result, secrets.texts));
    shared.grown.set(step.root, store);
    remote?.send(step.id, result.key, store, place.state, context);
  } catch (fault) {
    context.warn(warning(`no copy of its artifacts is stored: ${errorMessage(fault)}`, { step: step.id }));
  }
}
