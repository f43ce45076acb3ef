import type { LayerValue } from "../context/precedence.ts";
import { nameKey, showName } from "../model/names.ts";
import { describeOrigin } from "../model/plan.ts";
import { error, type Problem } from "../model/problem.ts";
import { isSent, type ResolvedParam } from "./filter.ts";

/** Each parameter that is excluded, with the name of the one that excludes it. */
export type Excluded = Map<ResolvedParam, string>;

export type SetParam = ResolvedParam & { winner: LayerValue };

/** Of mutually exclusive parameters, keeps the one whose value is from the higher layer. */
export function resolveExclusive(
  sets: readonly string[][],
  findResolved: (key: string) => ResolvedParam | undefined,
  root: string,
  problems: Problem[],
): Excluded {
  const excluded: Excluded = new Map();
  for (const names of sets) {
    const resolvedParams = names
      .flatMap((name) => findResolved(nameKey(name)) ?? [])
      .filter((resolved) => !excluded.has(resolved));
    const contenders = resolvedParams
      .filter(isActive)
      .sort((one, other) => other.winner.layer - one.winner.layer);
    const [first, second] = contenders;
    if (!first || first.winner.source === "step-default") continue;
    if (second?.winner.layer === first.winner.layer) problems.push(conflictError([first, second], root));
    for (const resolved of resolvedParams) {
      const isRival = resolved !== first && (!resolved.winner || isActive(resolved));
      if (isRival) excluded.set(resolved, first.param.shown);
    }
  }
  return excluded;
}

/** Null, and a false that is sent by omitting a flag, exclude nothing. */
function isActive(resolved: ResolvedParam): resolved is SetParam {
  const { param, value } = resolved;
  if (!isSent(resolved) || value === null) return false;
  const { channel } = param;
  if (channel.via === "switch" && typeof value === "boolean")
    return (value ? channel.on : channel.off) !== undefined;
  return value !== false;
}

export function conflictError(resolvedParams: readonly SetParam[], root: string): Problem {
  const names = resolvedParams.map(({ param }) => `"${param.shown}"`);
  const origins = new Set(resolvedParams.map(({ winner }) => describeOrigin(winner, root)));
  const listed = `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  return error(`${listed} cannot be given together, but they come from ${[...origins].join(" and ")}`, {
    at: resolvedParams.at(-1)?.winner.at,
    hint: "Remove one of them, or pass the one that you want on the command line.",
    unquotable: true,
  });
}

export function requireOne(sets: readonly string[][], resolvedParams: readonly ResolvedParam[]): Problem[] {
  return sets.flatMap((names) => {
    const keys = new Set(names.map(nameKey));
    const members = resolvedParams.filter(({ param }) => keys.has(param.key));
    if (members.length === 0 || members.some(isActive)) return [];
    const listed = names.map((name) => `"${showName(name)}"`).join(", ");
    const hint = `Pass one of them, such as ${showName(names[0] ?? "")}=VALUE.`;
    return [error(`one of ${listed} is required`, { at: members[0]?.param.at, missing: true, hint })];
  });
}
