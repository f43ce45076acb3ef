import type { Context } from "../context/context.ts";
import { Interpolator } from "../context/interpolator.ts";
import { type Entry, nearestSetting } from "../model/entry.ts";
import type { Policy } from "../model/plan.ts";
import { error, type Problem } from "../model/problem.ts";
import { entriesAround } from "../model/tree.ts";
import type { StepInstance } from "./select/instance.ts";

export function createPolicy(instance: StepInstance, own: Entry): Policy {
  const entries = entriesAround(instance.step, own);
  const marked = entries.findIndex(({ always }) => always);
  return {
    alwaysWithin: nearestSetting(entries, "always") ? instance.groups[Math.max(0, marked - 1)] : undefined,
    allowFailure: nearestSetting(entries, "allowFailure") ?? false,
    retries: nearestSetting(entries, "retries"),
    timeoutMs: nearestSetting(entries, "timeoutMs"),
    interactive: nearestSetting(entries, "interactive") ?? false,
    share: nearestSetting(entries, "share") ?? false,
  };
}

export function confirmQuestion(
  instance: StepInstance,
  own: Entry,
  context: Context,
  problems: Problem[],
): string | undefined {
  const written = nearestSetting(entriesAround(instance.step, own), "confirm");
  if (!written) return undefined;
  const interpolator = new Interpolator(context, problems);
  const question = interpolator.text("confirm", written);
  for (const { name } of interpolator.waiting) {
    const message = `"confirm" is asked before anything runs, so it cannot wait for the output "${name}"`;
    problems.push(error(message, { at: written.at, hint: "Leave that name out of the question." }));
  }
  return question ?? `Run ${instance.id}?`;
}
