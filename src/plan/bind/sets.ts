import type { Declaration } from "../../model/declaration.ts";
import type { TypedParam } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { Claim } from "./claim.ts";
import { isSent } from "./claim.ts";
import { clash, type Losers, type WonClaim } from "./exclusive.ts";

type Sets = NonNullable<Declaration["sets"]>;

/**
 * Picks the parameter set as PowerShell will. A name from a lower layer that fits no set with those
 * from higher layers joins the losers.
 */
export function chooseSet(
  sets: Sets,
  claims: readonly Claim[],
  losers: Losers,
  root: string,
  problems: Problem[],
): string | undefined {
  const given = claims.filter((claim): claim is WonClaim => isSent(claim) && !losers.has(claim));
  const layers = [...new Set(given.map(({ winner }) => winner.layer))].sort((one, other) => other - one);
  let open = sets.names;
  let decider = "";
  for (const layer of layers) {
    const before = open;
    const narrowing: WonClaim[] = [];
    for (const claim of given.filter(({ winner }) => winner.layer === layer)) {
      const fits = (name: string): boolean => isIn(claim.param, name);
      if (!before.some(fits)) losers.set(claim, decider);
      else if (!before.every(fits)) {
        narrowing.push(claim);
        open = open.filter(fits);
      }
    }
    if (open.length === 0) {
      problems.push(clash(narrowing, root));
      return undefined;
    }
    decider ||= narrowing[0]?.param.shown ?? "";
  }

  // The default set stands while it is possible, even if it lacks a value and another would not.
  if (sets.default !== undefined && open.includes(sets.default)) return sets.default;
  const lacking = (name: string): Claim[] =>
    claims.filter((claim) => isRequiredIn(claim.param, name) && (!isSent(claim) || losers.has(claim)));
  const complete = open.filter((name) => lacking(name).length === 0);
  const candidates = complete.length > 0 ? complete : open;
  if (candidates.length === 1) return candidates[0];
  problems.push(undecided(candidates, claims, lacking));
  return undefined;
}

export function isRequiredIn({ sets }: TypedParam, set: string | undefined): boolean {
  return sets?.some(({ name, required }) => required && name === set) ?? false;
}

function isIn({ sets }: TypedParam, set: string): boolean {
  return sets?.some(({ name }) => name === set) ?? true;
}

function undecided(
  names: readonly string[],
  claims: readonly Claim[],
  lacking: (set: string) => Claim[],
): Problem {
  const ways = names.flatMap((name) => {
    const own = claims.filter(({ param }) => names.every((other) => isIn(param, other) === (other === name)));
    const telling = lacking(name).length > 0 ? lacking(name) : own.slice(0, 1);
    return telling.length > 0 ? [telling.map(({ param }) => `--${param.shown}`).join(" with ")] : [];
  });
  return error(`its values do not settle which parameter set is meant: ${names.join(" or ")}`, {
    at: claims.find(({ param }) => param.sets)?.param.at,
    hint: ways.length > 0 ? `Give ${ways.join(", or ")}.` : "Name a default set in its CmdletBinding.",
    missing: true,
  });
}
