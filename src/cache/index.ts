import type { CacheContext, CacheHit, CacheMiss, RunCache } from "../model/cache.ts";
import type { Launch, Plan, PlannedStep } from "../model/plan.ts";
import { error, SplatError, warning } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import { readVariable } from "../model/world.ts";
import { bestEffort, errorMessage } from "../util/errors.ts";
import { DID_NOT_PASS, listFailedKeys, StepState } from "./last-run.ts";
import { acquire, type Lock } from "./lock.ts";
import { outputsAt } from "./portable.ts";
import { type Running, record, recordFailure } from "./record.ts";
import { reuse } from "./reuse.ts";
import type { CacheOptions } from "./settings.ts";
import { type Shared, type Survey, share, survey } from "./survey.ts";

type Outputs = ReadonlyMap<string, Raw>;

/** The cache for one run of a plan. It throws a SplatError for a setting that is wrong. */
export function openCache(plan: Plan, options: CacheOptions): RunCache {
  return new Cache(share(plan, options, "run"));
}

class Cache implements RunCache {
  readonly #shared: Shared;
  readonly #running = new Set<Running>();

  constructor(shared: Shared) {
    this.#shared = shared;
  }

  async begin(step: PlannedStep, launch: Launch, context: CacheContext): Promise<CacheHit | CacheMiss> {
    const { needs, secrets } = this.#shared;
    secrets.learnValues(launch);
    needs.begin(step, "whose result is not known");
    if (!launch.sources && !needs.matters(step) && !new StepState(step).isFollowed()) return this.#miss();

    let lock: Lock | undefined;
    try {
      if (!launch.sources && !launch.artifacts) return await this.#stateless(step, launch, context);
      lock = await this.#lock(step, context);
      const now = await survey(step, launch, this.#shared, context);
      const reused = launch.sources && (await reuse(now, this.#shared, context));
      if (typeof reused !== "object") return this.#start(now, lock, reused, context);

      const { result, reason } = reused;
      const outputs = outputsAt(result.outputs, step.root);
      await needs.set(now, { key: result.key, outputs, artifacts: [...result.made, ...result.found] });
      lock.release();
      return { hit: true, reason, outputs };
    } catch (fault) {
      lock?.release();
      return context.signal.aborted ? this.#miss() : this.#withoutCache(step, launch, fault, context);
    }
  }

  async close(signal: AbortSignal): Promise<void> {
    const { remote, grown, limitBytes } = this.#shared;
    await remote?.sent(signal);
    for (const store of grown.values()) bestEffort(() => store.trim(limitBytes));
  }

  #lock(step: PlannedStep, { signal, warn }: CacheContext): Promise<Lock> {
    const { env, os } = this.#shared.options.world;
    if (
      readVariable(env, "SPLAT_STEP", os) === step.id &&
      readVariable(env, "SPLAT_ROOT", os) === step.root
    ) {
      throw new Error("this run was started by the same step");
    }
    const { state, lockFolder } = new StepState(step);
    return acquire(state, lockFolder, signal, (pid) => {
      warn(warning(`it waits for process ${pid}, which is running it too`, { step: step.id }));
    });
  }

  /** The old result is forgotten before the step starts, so a kill at any moment leaves a state that is true. */
  #start(before: Survey, lock: Lock, reason: string | undefined, context: CacheContext): CacheMiss {
    const { step, place, store, last, fingerprint, inputs, artifacts } = before;
    const running: Running = { before, lock, neighbours: new Set() };
    place.begin({
      unfit: DID_NOT_PASS,
      fingerprint,
      inputs,
      artifacts,
      result: last?.result,
      foreign: last?.foreign ?? [],
      leftovers: last?.leftovers,
      failedKeys: listFailedKeys(last),
    });
    // What an earlier run stored under this key is out of date, however this one ends.
    store.remove(fingerprint.key);
    place.state.sweep();

    for (const other of [...this.#running].filter((other) => other.before.step.root === step.root)) {
      other.neighbours.add(before.files);
      running.neighbours.add(other.before.files);
    }
    this.#running.add(running);

    const miss = this.#miss(async (outputs) => {
      try {
        if (outputs) await record(running, outputs, this.#shared, context);
        else await recordFailure(running, this.#shared);
      } catch (fault) {
        const message = `its result could not be recorded: ${errorMessage(fault)}`;
        if (outputs && !context.signal.aborted) context.warn(warning(message, { step: step.id }));
      } finally {
        this.#running.delete(running);
        lock.release();
      }
    });
    return { ...miss, reason, started: lock.share };
  }

  /** A step with no files of its own always runs, but those that need it must know what it did. */
  async #stateless(step: PlannedStep, launch: Launch, context: CacheContext): Promise<CacheMiss> {
    const now = await survey(step, launch, this.#shared, context);
    const { place, fingerprint, incomplete } = now;
    place.beginWithoutRecord(incomplete ? undefined : fingerprint.key);
    return this.#miss(async (outputs) => {
      if (!outputs || incomplete) return;
      await this.#shared.needs.set(now, { key: fingerprint.key, outputs, artifacts: [] });
    });
  }

  #withoutCache(step: PlannedStep, launch: Launch, fault: unknown, context: CacheContext): CacheMiss {
    try {
      new StepState(step).forget();
    } catch (refusal) {
      // Artifacts are checked against the disk each time. Effects that splat cannot see are not.
      if (launch.sources && !launch.artifacts && new StepState(step).read()) {
        const message = `splat cannot forget its last run, and would later skip it wrongly: ${errorMessage(refusal)}`;
        throw new SplatError([
          error(message, { step: step.id, hint: "Make .splat writable, or delete it." }),
        ]);
      }
    }
    context.warn(warning(`it runs without the cache: ${errorMessage(fault)}`, { step: step.id }));
    return this.#miss();
  }

  #miss(end?: (outputs?: Outputs) => Promise<void>): CacheMiss {
    return {
      hit: false,
      started() {},
      end: async (outputs) => {
        if (outputs) this.#shared.secrets.learnOutputs(outputs);
        await end?.(outputs);
      },
    };
  }
}
