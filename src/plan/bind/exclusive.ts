import { nameKey, showName } from "../../model/names.ts";
import { error, type Problem } from "../../model/problem.ts";
import { describeOrigin, type Offer } from "../context/offer.ts";
import type { Claim } from "./claim.ts";
import { isSent } from "./claim.ts";

/** For each claim that loses, the name that it loses to. */
export type Losers = Map<Claim, string>;

export type WonClaim = Claim & { winner: Offer };

/** Of names that exclude each other, the one from the higher layer stays. */
export function weighExclusive(
  sets: readonly string[][],
  claimFor: (key: string) => Claim | undefined,
  root: string,
  problems: Problem[],
): Losers {
  const losers: Losers = new Map();
  for (const names of sets) {
    const claims = names
      .flatMap((name) => claimFor(nameKey(name)) ?? [])
      .filter((claim) => !losers.has(claim));
    const contenders = claims.filter(contends).sort((one, other) => other.winner.layer - one.winner.layer);
    const [first, second] = contenders;
    if (!first || first.winner.source === "step-default") continue;
    if (second?.winner.layer === first.winner.layer) problems.push(clash([first, second], root));
    for (const claim of claims) {
      const isRival = claim !== first && (!claim.winner || contends(claim));
      if (isRival) losers.set(claim, first.param.shown);
    }
  }
  return losers;
}

/** Null, and a false that is sent by leaving a flag out, stand in nobody's way. */
function contends(claim: Claim): claim is WonClaim {
  const { param, value } = claim;
  if (!isSent(claim) || value === null) return false;
  const { channel } = param;
  if (channel.via === "switch" && typeof value === "boolean")
    return (value ? channel.on : channel.off) !== undefined;
  return value !== false;
}

export function clash(claims: readonly WonClaim[], root: string): Problem {
  const names = claims.map(({ param }) => `"${param.shown}"`);
  const origins = new Set(claims.map(({ winner }) => describeOrigin(winner, root)));
  const listed = `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  return error(`${listed} cannot be given together, but they come from ${[...origins].join(" and ")}`, {
    at: claims.at(-1)?.winner.at,
    hint: "Leave one out, or give one in a higher layer.",
    unquotable: true,
  });
}

export function requireOne(sets: readonly string[][], claims: readonly Claim[]): Problem[] {
  return sets.flatMap((names) => {
    const keys = new Set(names.map(nameKey));
    const members = claims.filter(({ param }) => keys.has(param.key));
    if (members.length === 0 || members.some(contends)) return [];
    const listed = names.map((name) => `"${showName(name)}"`).join(", ");
    return [error(`one of ${listed} is required`, { at: members[0]?.param.at, missing: true })];
  });
}
