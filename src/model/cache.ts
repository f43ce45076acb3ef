import type { Launch, Plan, PlannedStep } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Raw } from "./value.ts";

export const STATE_FOLDER = ".splat";
/** Raised when the stored format changes, so that no release misreads another's files. */
export const STATE_VERSION = "v1";
export const TURNS_FOLDER = "turns";

/** The cache as the runner sees it. One is created for each run of a plan. */
export interface RunCache {
  /** Called just before a step starts. Throws a SplatError if the step must not start. */
  begin(step: PlannedStep, launch: Launch, context: CacheContext): Promise<CacheHit | CacheMiss>;
  /** Waits for background uploads, or abandons them once the signal is aborted. */
  close(signal: AbortSignal): Promise<void>;
}

export interface CacheContext {
  /** Aborted when the run is interrupted. */
  signal: AbortSignal;
  warn(problem: Problem): void;
}

/** The step need not run: its artifacts are in place. */
export interface CacheHit {
  hit: true;
  reason: string;
  outputs: ReadonlyMap<string, Raw>;
}

export interface CacheMiss {
  hit: false;
  /** Why a step with `sources` runs. */
  reason?: string;
  /** Records a process id of the step, which may outlive splat if splat is killed. */
  started(pid: number): void;
  /** Must be called once the step has ended: with its outputs if it passed, and otherwise with none. */
  end(outputs?: ReadonlyMap<string, Raw>): Promise<void>;
}

/** What the cache needs when the plan is one job of an exported workflow. */
export interface JobResults {
  /** The plan with the steps of all the jobs. */
  whole: Plan;
  /** Result digests of the earlier jobs' steps, by step id. The run adds its own. */
  results: Map<string, string>;
}

/** Whether a dry run expects a step with `sources` to be a cache hit, and why. */
export interface CachePrediction {
  cached: boolean;
  reason: string;
}

export function usesCache({ steps }: Plan): boolean {
  return steps.some(({ hasSources }) => hasSources);
}

export const CACHE_VARIABLES = {
  size: "SPLAT_CACHE_SIZE",
  url: "SPLAT_REMOTE_CACHE",
  token: "SPLAT_REMOTE_CACHE_TOKEN",
  team: "SPLAT_REMOTE_CACHE_TEAM",
  readOnly: "SPLAT_REMOTE_CACHE_READ_ONLY",
} as const;

/**
 * Steps never get the remote cache's token. A nested splat would be refused without it, so the URL and team are
 * unset too.
 */
export const WITHOUT_REMOTE_CACHE = {
  [CACHE_VARIABLES.url]: null,
  [CACHE_VARIABLES.token]: null,
  [CACHE_VARIABLES.team]: null,
};
