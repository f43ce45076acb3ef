import { error, type Problem, SplatError } from "../../../model/problem.ts";
import { showCount } from "../../../util/text.ts";

/** Something that an engine documents a limit for. */
export interface Measure {
  /** A clause with `#` for the count: `the job deploy needs # jobs`. */
  what: string;
  count: number;
  limit: number;
  hint: string;
}

export const FEWER_JOBS = "Export a part of the run, group its steps into fewer children, or use --shard.";

/** Throws a SplatError for all that is past its limit. */
export function holdTo(engine: string, measures: readonly Measure[]): void {
  const problems = measures.flatMap(({ what, count, limit, hint }): Problem | [] => {
    if (count <= limit) return [];
    return error(`${what.replace("#", showCount(count))}, past ${engine}'s limit of ${showCount(limit)}`, {
      hint,
    });
  });
  if (problems.length > 0) throw new SplatError(problems);
}
