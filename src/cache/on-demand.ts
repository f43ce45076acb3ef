import { existsSync } from "node:fs";
import { join } from "node:path";
import { type RunCache, STATE_FOLDER, STATE_VERSION, TURNS_FOLDER, usesCache } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import type { CacheOptions } from "./settings.ts";

/** Opens the cache for one run, if the project uses it. Otherwise its code is not even loaded. */
export async function openCacheIfUsed(plan: Plan, options: CacheOptions): Promise<RunCache | undefined> {
  const isWanted =
    usesCache(options.job?.whole ?? plan) ||
    [...new Set(plan.steps.map(({ root }) => root))].some(tracksSteps);
  return isWanted ? (await import("./index.ts")).openCache(plan, options) : undefined;
}

/** A step with no `sources` may be needed by one that is not in this plan. */
function tracksSteps(root: string): boolean {
  return existsSync(join(root, STATE_FOLDER, STATE_VERSION, TURNS_FOLDER));
}
