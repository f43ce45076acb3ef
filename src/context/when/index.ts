import type { Entry } from "../../model/entry.ts";
import { resolvePath } from "../../model/paths.ts";
import type { Problem } from "../../model/problem.ts";
import { entriesAround, rootFor, type Step } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import type { Context } from "../context.ts";
import { PendingOutput, tryResolve, ValueError } from "../unresolved.ts";
import { evaluate } from "./evaluate.ts";
import { parseWhen } from "./parse.ts";

export interface WhenResult {
  /** The text of the `when` that is false. */
  failed?: string;
  waiting: PendingOutput[];
  /** The condition called `exists`, and an earlier step may still create or remove the file. */
  readsDisk: boolean;
}

/** Evaluates every `when` of a step and of its groups. */
export function evaluateWhen(
  step: Step,
  entry: Entry,
  context: Context,
  world: World,
  problems: Problem[],
): WhenResult {
  const decision: WhenResult = { waiting: [], readsDisk: false };
  const exists = (base: string, path: string): boolean => {
    decision.readsDisk = true;
    return world.kindOf(resolvePath(base, path, world)) !== undefined;
  };
  const entries = entriesAround(step, entry);
  for (const when of entries.flatMap((described) => described.when ?? [])) {
    const condition = parseWhen(when);
    if ("severity" in condition) problems.push(condition);
    if ("severity" in condition || decision.failed !== undefined) continue;
    const result = tryResolve(() =>
      evaluate(condition, { context, at: when.at, root: rootFor(step, when.at), exists }),
    );
    if (result instanceof PendingOutput) decision.waiting.push(result);
    else if (result instanceof ValueError) problems.push(result.problem);
    else if (!result) decision.failed = when.value;
  }
  return decision;
}
