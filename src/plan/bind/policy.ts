import type { Entry } from "../../model/entry.ts";
import type { Policy } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import { entriesAround } from "../../model/tree.ts";
import type { Context } from "../context/context.ts";
import type { Unit } from "../select/unit.ts";
import { Filler } from "./filler.ts";

/** A key as the innermost entry that has it sets it. */
export function nearest<Key extends keyof Entry>(entries: readonly Entry[], key: Key): Entry[Key] {
  return entries.findLast((entry) => entry[key] !== undefined)?.[key];
}

export function policyOf(unit: Unit, own: Entry): Policy {
  const entries = entriesAround(unit.step, own);
  const marked = entries.findIndex(({ always }) => always);
  return {
    alwaysWithin: nearest(entries, "always") ? unit.groups[Math.max(0, marked - 1)] : undefined,
    allowFailure: nearest(entries, "allowFailure") ?? false,
    retries: nearest(entries, "retries"),
    timeoutMs: nearest(entries, "timeoutMs"),
    interactive: nearest(entries, "interactive") ?? false,
    share: nearest(entries, "share") ?? false,
  };
}

export function questionOf(
  unit: Unit,
  own: Entry,
  context: Context,
  problems: Problem[],
): string | undefined {
  const written = nearest(entriesAround(unit.step, own), "confirm");
  if (!written) return undefined;
  const filler = new Filler(context, problems);
  const question = filler.text("confirm", written);
  for (const { name } of filler.waiting) {
    const message = `"confirm" is asked before anything runs, so it cannot wait for the output "${name}"`;
    problems.push(error(message, { at: written.at, hint: "Leave that name out of the question." }));
  }
  return question ?? `Run ${unit.id}?`;
}
