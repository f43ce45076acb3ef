import { resolve } from "node:path";
import type { CacheContext, CachePrediction } from "../model/cache.ts";
import type { Binding, Launch, Plan, PlannedStep } from "../model/plan.ts";
import { ignoreUserError, type Problem } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import { errorMessage } from "../util/errors.ts";
import { maskText } from "../util/mask/index.ts";
import { DamageError } from "./files/bytes.ts";
import { StepFiles } from "./files/step-files.ts";
import { isSourceFile } from "./ownership.ts";
import { outputsAt } from "./portable.ts";
import {
  type CacheProbe,
  type CacheSession,
  createCacheSession,
  describeMiss,
  latestResult,
  probeStep,
  reasonToRun,
} from "./probe.ts";
import { planRestore, type RestorePlan } from "./restore-plan.ts";
import { changesFor, FROM_REMOTE, FROM_STORE, UP_TO_DATE } from "./reuse.ts";
import type { CacheOptions } from "./settings.ts";
import { type Bundle, type Result, withBundle } from "./store/index.ts";

export interface CachePredictions {
  /** For each step with `sources`, by id. */
  steps: Map<string, CachePrediction>;
  warnings: Problem[];
}

interface Expected {
  result: Result;
  reason: string;
  changes: RestorePlan;
}

/**
 * Predicts which steps a run would take from the cache, as far as steps declare what they write. Writes
 * nothing.
 */
export async function predictCacheHits(plan: Plan, options: CacheOptions): Promise<CachePredictions> {
  const session = createCacheSession(plan, options, "dryRun");
  const predictions: CachePredictions = { steps: new Map(), warnings: [] };
  const outputs = new Map<string, ReadonlyMap<string, Raw>>();
  const rewrites = new Rewrites();
  const context: CacheContext = {
    signal: new AbortController().signal,
    warn: (problem) =>
      predictions.warnings.push({ ...problem, message: maskText(problem.message, plan.secrets) }),
  };

  async function visit(step: PlannedStep, launch: Launch): Promise<CachePrediction | undefined> {
    const now = await probeStep(step, launch, session, context);
    if (!launch.sources) {
      const isPredictable = step.outputs.length === 0 && !launch.artifacts?.length && !now.incomplete;
      const summary = { key: now.fingerprint.key, outputs: new Map(), artifacts: [] };
      if (isPredictable) await session.needs.set(now, summary);
      return undefined;
    }
    const expected = reasonToRun(now, session) ?? (await predictResult(now, session, context));
    if (typeof expected === "string") return { cached: false, reason: expected };
    const rewritten = rewrites.findRewrittenSource(now);
    if (rewritten !== undefined) return { cached: false, reason: rewritten };
    const { result, reason, changes } = expected;
    rewrites.add(
      step,
      [...changes.write, ...changes.remove].map(({ path }) => path),
    );
    const written = outputsAt(result.outputs, step.root);
    outputs.set(step.id, written);
    const artifacts = [...result.made, ...result.found];
    await session.needs.set(now, { key: result.key, outputs: written, artifacts });
    return { cached: true, reason };
  }

  let lacksOutputs = false;
  for (const step of plan.steps) {
    const launch: Binding = lacksOutputs ? step.binding : rebindIfPossible(step, outputs);
    if (launch.action === "skip") continue;
    session.needs.begin(step, "which runs first");
    lacksOutputs ||= !step.hasSources && step.outputs.length > 0;
    let found: CachePrediction | undefined;
    try {
      if (launch.undecided !== undefined) found = { cached: false, reason: launch.undecided };
      else if (step.hasSources || session.needs.isNeeded(step)) found = await visit(step, launch);
      if (!found?.cached)
        rewrites.add(step, new StepFiles(step.root, launch, context.signal).artifactPaths());
    } catch (fault) {
      found = { cached: false, reason: errorMessage(fault) };
    }
    lacksOutputs ||= !found?.cached && step.outputs.length > 0;
    if (found && step.hasSources && step.binding.action === "run") predictions.steps.set(step.id, found);
  }
  return predictions;
}

/** The files that the steps so far would write or restore. */
class Rewrites {
  readonly #writers = new Map<string, string>();

  add({ id, root }: PlannedStep, paths: readonly string[]): void {
    for (const path of paths) this.#writers.set(resolve(root, path), id);
  }

  /** Describes a source of the step that an earlier step would rewrite, if there is one. */
  findRewrittenSource({ step, files, inputs, artifacts }: CacheProbe): string | undefined {
    if (this.#writers.size === 0) return undefined;
    const overlap = [...artifacts.values()].filter((item) => isSourceFile(item, files));
    for (const { path } of [...inputs.files().values(), ...overlap]) {
      const writer = this.#writers.get(resolve(step.root, path));
      if (writer !== undefined) return `${writer} comes first, and may change ${path}`;
    }
    return undefined;
  }
}

/** The outputs of cached steps are known, and may be all that a step waits for. */
function rebindIfPossible(
  step: PlannedStep,
  outputs: ReadonlyMap<string, ReadonlyMap<string, Raw>>,
): Binding {
  return ignoreUserError(() => step.rebind?.(outputs)) ?? step.binding;
}

async function predictResult(
  now: CacheProbe,
  { remote }: CacheSession,
  context: CacheContext,
): Promise<Expected | string> {
  const latest = latestResult(now);
  const changes = latest && planRestore(latest, now);
  if (typeof changes === "string") return changes;
  if (latest && changes?.write.length === 0)
    return { result: latest, reason: UP_TO_DATE, changes: { write: [], remove: [] } };
  if (now.launch.artifacts === undefined) return describeMiss(now);

  const { key } = now.fingerprint;
  const planFrom =
    (reason: string) =>
    async ({ result }: Bundle) => {
      const needed = await changesFor(result, now);
      return typeof needed === "string" ? needed : { result, reason, changes: needed };
    };
  const local = await withBundle(now.store, key, planFrom(FROM_STORE)).catch((fault) => {
    if (!(fault instanceof DamageError)) throw fault;
  });
  return (
    local ??
    (await remote?.fetch(key, now.stepState.state, context, planFrom(FROM_REMOTE))) ??
    describeMiss(now)
  );
}
