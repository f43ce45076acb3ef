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
import { type Changes, planRestore } from "./restore-plan.ts";
import { changesFor, FROM_REMOTE, FROM_STORE, UP_TO_DATE } from "./reuse.ts";
import type { CacheOptions } from "./settings.ts";
import type { Result } from "./store/result.ts";
import { type Bundle, withBundle } from "./store/store.ts";
import {
  describeMiss,
  latestResult,
  reasonToRun,
  type Shared,
  type Survey,
  share,
  survey,
} from "./survey.ts";

export interface Forecasts {
  /** For each step with `sources`, by id. */
  steps: Map<string, CachePrediction>;
  warnings: Problem[];
}

interface Expected {
  result: Result;
  reason: string;
  changes: Changes;
}

/** What a run would find, as far as the steps say what they write. It writes nothing. */
export async function forecast(plan: Plan, options: CacheOptions): Promise<Forecasts> {
  const shared = share(plan, options, "dryRun");
  const forecasts: Forecasts = { steps: new Map(), warnings: [] };
  const outputs = new Map<string, ReadonlyMap<string, Raw>>();
  const rewrites = new Rewrites();
  const context: CacheContext = {
    signal: new AbortController().signal,
    warn: (problem) =>
      forecasts.warnings.push({ ...problem, message: maskText(problem.message, plan.secrets) }),
  };

  async function visit(step: PlannedStep, launch: Launch): Promise<CachePrediction | undefined> {
    const now = await survey(step, launch, shared, context);
    if (!launch.sources) {
      const isForeseen = step.outputs.length === 0 && !launch.artifacts?.length && !now.incomplete;
      const achievement = { key: now.fingerprint.key, outputs: new Map(), artifacts: [] };
      if (isForeseen) await shared.needs.set(now, achievement);
      return undefined;
    }
    const expected = reasonToRun(now, shared) ?? (await expect(now, shared, context));
    if (typeof expected === "string") return { cached: false, reason: expected };
    const threat = rewrites.threatTo(now);
    if (threat !== undefined) return { cached: false, reason: threat };
    const { result, reason, changes } = expected;
    rewrites.add(
      step,
      [...changes.write, ...changes.remove].map(({ path }) => path),
    );
    const written = outputsAt(result.outputs, step.root);
    outputs.set(step.id, written);
    const artifacts = [...result.made, ...result.found];
    await shared.needs.set(now, { key: result.key, outputs: written, artifacts });
    return { cached: true, reason };
  }

  let lacksOutputs = false;
  for (const step of plan.steps) {
    const launch: Binding = lacksOutputs ? step.binding : settled(step, outputs);
    if (launch.action === "skip") continue;
    shared.needs.begin(step, "which runs first");
    lacksOutputs ||= !step.hasSources && step.outputs.length > 0;
    let found: CachePrediction | undefined;
    try {
      if (launch.undecided !== undefined) found = { cached: false, reason: launch.undecided };
      else if (step.hasSources || shared.needs.matters(step)) found = await visit(step, launch);
      if (!found?.cached)
        rewrites.add(step, new StepFiles(step.root, launch, context.signal).artifactPaths());
    } catch (fault) {
      found = { cached: false, reason: errorMessage(fault) };
    }
    lacksOutputs ||= !found?.cached && step.outputs.length > 0;
    if (found && step.hasSources && step.binding.action === "run") forecasts.steps.set(step.id, found);
  }
  return forecasts;
}

/** The files that the steps so far would write or restore. */
class Rewrites {
  readonly #writers = new Map<string, string>();

  add({ id, root }: PlannedStep, paths: readonly string[]): void {
    for (const path of paths) this.#writers.set(resolve(root, path), id);
  }

  /** As a clause, a source of the step that is among them. */
  threatTo({ step, files, inputs, artifacts }: Survey): string | undefined {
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
function settled(step: PlannedStep, outputs: ReadonlyMap<string, ReadonlyMap<string, Raw>>): Binding {
  return ignoreUserError(() => step.rebind?.(outputs)) ?? step.binding;
}

async function expect(now: Survey, { remote }: Shared, context: CacheContext): Promise<Expected | string> {
  const latest = latestResult(now);
  const changes = latest && planRestore(latest, now);
  if (typeof changes === "string") return changes;
  if (latest && changes?.write.length === 0)
    return { result: latest, reason: UP_TO_DATE, changes: { write: [], remove: [] } };
  if (now.launch.artifacts === undefined) return describeMiss(now);

  const { key } = now.fingerprint;
  const weigh =
    (reason: string) =>
    async ({ result }: Bundle) => {
      const needed = await changesFor(result, now);
      return typeof needed === "string" ? needed : { result, reason, changes: needed };
    };
  const local = await withBundle(now.store, key, weigh(FROM_STORE)).catch((fault) => {
    if (!(fault instanceof DamageError)) throw fault;
  });
  return (
    local ?? (await remote?.fetch(key, now.place.state, context, weigh(FROM_REMOTE))) ?? describeMiss(now)
  );
}
