import type { Entry } from "../../model/entry.ts";
import { error, type Located, type Problem } from "../../model/problem.ts";
import { entriesAround, type Step } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { rootFor } from "../catalog.ts";
import type { Context } from "../context/context.ts";
import { attempt, Unresolvable, Waiting } from "../context/offer.ts";
import { resolvePath } from "../paths.ts";
import { holds } from "./evaluate.ts";
import { type Condition, parseCondition } from "./parse.ts";

export interface Decision {
  /** The `when` that does not hold. */
  failed?: string;
  waiting: Waiting[];
  /** A file was looked for, and an earlier step may yet make or remove it. */
  sawDisk: boolean;
}

const parsed = new WeakMap<Located<string>, Condition | Problem>();

export function conditionOf(when: Located<string>): Condition | Problem {
  let known = parsed.get(when);
  if (!known) {
    const result = parseCondition(when.value);
    const hint = 'A condition looks like: configuration == "Release" && !skip-tests';
    known =
      "fault" in result
        ? error(`this "when" cannot be read: ${result.fault}`, { at: when.at, hint })
        : result;
    parsed.set(when, known);
  }
  return known;
}

/** Whether every `when` of a step and of its groups holds. */
export function decide(
  step: Step,
  entry: Entry,
  context: Context,
  world: World,
  problems: Problem[],
): Decision {
  const decision: Decision = { waiting: [], sawDisk: false };
  const exists = (base: string, path: string): boolean => {
    decision.sawDisk = true;
    return world.kindOf(resolvePath(base, path, world)) !== undefined;
  };
  const entries = entriesAround(step, entry);
  for (const when of entries.flatMap((described) => described.when ?? [])) {
    const condition = conditionOf(when);
    if ("severity" in condition) problems.push(condition);
    if ("severity" in condition || decision.failed !== undefined) continue;
    const result = attempt(() =>
      holds(condition, { context, at: when.at, root: rootFor(step, when.at), exists }),
    );
    if (result instanceof Waiting) decision.waiting.push(result);
    else if (result instanceof Unresolvable) problems.push(result.problem);
    else if (!result) decision.failed = when.value;
  }
  return decision;
}
