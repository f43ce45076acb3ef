import type { Declaration } from "../model/declaration.ts";
import type { TypedParam } from "../model/plan.ts";
import { error, type Problem } from "../model/problem.ts";
import { conflictError, type Excluded, type SetParam } from "./exclusive.ts";
import type { ResolvedParam } from "./filter.ts";
import { isSent } from "./filter.ts";

type Sets = NonNullable<Declaration["sets"]>;

/**
 * Chooses the parameter set as PowerShell will. A value from a lower layer that shares no set with those from
 * higher layers is excluded.
 */
export function chooseSet(
  sets: Sets,
  resolvedParams: readonly ResolvedParam[],
  excluded: Excluded,
  root: string,
  problems: Problem[],
): string | undefined {
  const given = resolvedParams.filter(
    (resolved): resolved is SetParam => isSent(resolved) && !excluded.has(resolved),
  );
  const layers = [...new Set(given.map(({ winner }) => winner.layer))].sort((one, other) => other - one);
  let open = sets.names;
  let decider = "";
  for (const layer of layers) {
    const before = open;
    const narrowing: SetParam[] = [];
    for (const resolved of given.filter(({ winner }) => winner.layer === layer)) {
      const fits = (name: string): boolean => isIn(resolved.param, name);
      if (!before.some(fits)) excluded.set(resolved, decider);
      else if (!before.every(fits)) {
        narrowing.push(resolved);
        open = open.filter(fits);
      }
    }
    if (open.length === 0) {
      problems.push(conflictError(narrowing, root));
      return undefined;
    }
    decider ||= narrowing[0]?.param.shown ?? "";
  }

  // PowerShell prefers the default set while it is possible, even if it lacks a required value and another set
  // does not.
  if (sets.default !== undefined && open.includes(sets.default)) return sets.default;
  const missing = (name: string): ResolvedParam[] =>
    resolvedParams.filter(
      (resolved) => isRequiredIn(resolved.param, name) && (!isSent(resolved) || excluded.has(resolved)),
    );
  const complete = open.filter((name) => missing(name).length === 0);
  const candidates = complete.length > 0 ? complete : open;
  if (candidates.length === 1) return candidates[0];
  problems.push(ambiguousSetError(candidates, resolvedParams, missing));
  return undefined;
}

export function isRequiredIn({ sets }: TypedParam, set: string | undefined): boolean {
  return sets?.some(({ name, required }) => required && name === set) ?? false;
}

function isIn({ sets }: TypedParam, set: string): boolean {
  return sets?.some(({ name }) => name === set) ?? true;
}

function ambiguousSetError(
  names: readonly string[],
  resolvedParams: readonly ResolvedParam[],
  missing: (set: string) => ResolvedParam[],
): Problem {
  const ways = names.flatMap((name) => {
    const own = resolvedParams.filter(({ param }) =>
      names.every((other) => isIn(param, other) === (other === name)),
    );
    const telling = missing(name).length > 0 ? missing(name) : own.slice(0, 1);
    return telling.length > 0 ? [telling.map(({ param }) => `--${param.shown}`).join(" with ")] : [];
  });
  return error(`the values match more than one parameter set: ${names.join(" or ")}`, {
    at: resolvedParams.find(({ param }) => param.sets)?.param.at,
    hint:
      ways.length > 0
        ? `Give ${ways.join(", or ")}.`
        : "Set DefaultParameterSetName in the script's CmdletBinding.",
    missing: true,
  });
}
