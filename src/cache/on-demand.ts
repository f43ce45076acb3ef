import { type RunCache, usesCache } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import type { CacheOptions } from "./settings.ts";

/** The cache for one run. A plan that has no `sources` gets none, and is spared the time to load it. */
export async function cacheFor(plan: Plan, options: CacheOptions): Promise<RunCache | undefined> {
  return usesCache(plan) ? (await import("./index.ts")).openCache(plan, options) : undefined;
}
