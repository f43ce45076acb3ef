import type { CacheContext, CacheHit, CacheMiss, RunCache } from "../model/cache.ts";
import type { Launch, Plan, PlannedStep } from "../model/plan.ts";
import { error, SplatError, warning } from "../model/problem.ts";
import type { Raw } from "../model/value.ts";
import { readVariable } from "../model/world.ts";
import { bestEffort, errorMessage } from "../util/errors.ts";
import { DID_NOT_PASS, listFailedKeys, StepState } from "./last-run.ts";
import { acquireLock, type Lock } from "./lock.ts";
import { outputsAt } from "./portable.ts";
import { type CacheProbe, type CacheSession, createCacheSession, probeStep } from "./probe.ts";
import { type Running, recordFailure, recordSuccess } from "./record.ts";
import { reuseResult } from "./reuse.ts";
import type { CacheOptions } from "./settings.ts";

type Outputs = ReadonlyMap<string, Raw>;

/** Opens the cache for one run of a plan. Throws a SplatError for an invalid setting. */
export function openCache(plan: Plan, options: CacheOptions): RunCache {
  return new Cache(createCacheSession(plan, options, "run"));
}

class Cache implements RunCache {
  readonly #session: CacheSession;
  readonly #running = new Set<Running>();

  constructor(session: CacheSession) {
    this.#session = session;
  }

  async begin(step: PlannedStep, launch: Launch, context: CacheContext): Promise<CacheHit | CacheMiss> {
    const { needs, secrets } = this.#session;
    secrets.learnValues(launch);
    needs.begin(step, "whose result is not known");
    if (!launch.sources && !needs.isNeeded(step) && !new StepState(step).isTracked()) return this.#miss();

    let lock: Lock | undefined;
    try {
      if (!launch.sources && !launch.artifacts) return await this.#stateless(step, launch, context);
      lock = await this.#lock(step, context);
      const now = await probeStep(step, launch, this.#session, context);
      const reused = launch.sources && (await reuseResult(now, this.#session, context));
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
    const { remote, changedStores, limitBytes } = this.#session;
    await remote?.sent(signal);
    for (const store of changedStores.values()) bestEffort(() => store.trim(limitBytes));
  }

  #lock(step: PlannedStep, { signal, warn }: CacheContext): Promise<Lock> {
    const { env, os } = this.#session.options.world;
    if (
      readVariable(env, "SPLAT_STEP", os) === step.id &&
      readVariable(env, "SPLAT_ROOT", os) === step.root
    ) {
      throw new Error("this run was started by the same step");
    }
    const { state, lockFolder } = new StepState(step);
    return acquireLock(state, lockFolder, signal, (pid) => {
      warn(warning(`waiting for process ${pid}, which is running the same step`, { step: step.id }));
    });
  }

  /** The old result is invalidated before the step starts, so a kill at any moment leaves a correct state. */
  #start(before: CacheProbe, lock: Lock, reason: string | undefined, context: CacheContext): CacheMiss {
    const { step, stepState, store, last, fingerprint, inputs, artifacts } = before;
    const running: Running = { before, lock, neighbours: new Set() };
    stepState.begin({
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
    stepState.state.sweep();

    for (const other of [...this.#running].filter((other) => other.before.step.root === step.root)) {
      other.neighbours.add(before.files);
      running.neighbours.add(other.before.files);
    }
    this.#running.add(running);

    const miss = this.#miss(async (outputs) => {
      try {
        if (outputs) await recordSuccess(running, outputs, this.#session, context);
        else await recordFailure(running, this.#session);
      } catch (fault) {
        const message = `the step's result could not be recorded: ${errorMessage(fault)}`;
        if (outputs && !context.signal.aborted) context.warn(warning(message, { step: step.id }));
      } finally {
        this.#running.delete(running);
        lock.release();
      }
    });
    return { ...miss, reason, started: lock.addHolder };
  }

  /** A step with no sources or artifacts always runs, but its dependents' keys still need its result. */
  async #stateless(step: PlannedStep, launch: Launch, context: CacheContext): Promise<CacheMiss> {
    const now = await probeStep(step, launch, this.#session, context);
    const { stepState, fingerprint, incomplete } = now;
    stepState.beginWithoutRecord(incomplete ? undefined : fingerprint.key);
    return this.#miss(async (outputs) => {
      if (!outputs || incomplete) return;
      await this.#session.needs.set(now, { key: fingerprint.key, outputs, artifacts: [] });
    });
  }

  #withoutCache(step: PlannedStep, launch: Launch, fault: unknown, context: CacheContext): CacheMiss {
    try {
      new StepState(step).forget();
    } catch (refusal) {
      // A stale record is harmless if the step has artifacts, which are checked on disk. Without them it is trusted.
      if (launch.sources && !launch.artifacts && new StepState(step).read()) {
        const message = `the step's last result cannot be removed from the cache, so a later run would wrongly skip the step: ${errorMessage(refusal)}`;
        throw new SplatError([
          error(message, { step: step.id, hint: "Make .splat writable, or delete it." }),
        ]);
      }
    }
    context.warn(warning(`the step runs without the cache: ${errorMessage(fault)}`, { step: step.id }));
    return this.#miss();
  }

  #miss(end?: (outputs?: Outputs) => Promise<void>): CacheMiss {
    return {
      hit: false,
      started() {},
      end: async (outputs) => {
        if (outputs) this.#session.secrets.learnOutputs(outputs);
        await end?.(outputs);
      },
    };
  }
}
