import { nameKey } from "../../model/names.ts";
import type { Candidate, TypedParam } from "../../model/plan.ts";
import { plainValue } from "../../model/raw.ts";
import { toText, type Value } from "../../model/value.ts";
import type { Context } from "../context/context.ts";
import { wholePiece } from "../context/merge.ts";
import { attempt, isObstacle, type Obstacle, type Offer, originOf, Waiting } from "../context/offer.ts";
import { joinTyped } from "../context/typed.ts";
import { type Acceptor, lenientValue } from "./accept.ts";

/** What one parameter would get, before names that exclude each other are weighed. */
export interface Claim {
  param: TypedParam;
  /** Highest first. */
  offers: readonly Offer[];
  /** The offer that won, if any did. */
  winner?: Offer;
  value?: Value;
  obstacle?: Obstacle;
}

export function claimsOf(params: readonly TypedParam[], context: Context, acceptor: Acceptor): Claim[] {
  const claims: Claim[] = [];
  for (const param of params) {
    if (!param.onlyWith || isChosen(param.onlyWith, claims)) claims.push(claimOf(param, context, acceptor));
  }
  return claims;
}

function isChosen({ name, values }: NonNullable<TypedParam["onlyWith"]>, claims: readonly Claim[]): boolean {
  const value = claims.find(({ param }) => param.key === nameKey(name))?.value;
  return value !== undefined && values.includes(toText(value));
}

export function claimOf(param: TypedParam, context: Context, acceptor: Acceptor): Claim {
  const offers = joinTyped(context.offers.reaching(param.key, param), param);
  if (offers.length === 0) return { param, offers };
  const piece = attempt(() => context.resolve(offers, param));
  if (isObstacle(piece)) return { param, offers, winner: offers[0], obstacle: piece };
  if (!piece) return { param, offers };

  const value = attempt(() => acceptor.accept(piece, context.declarations(param.key, param)));
  const winner = piece.offer;
  return isObstacle(value) ? { param, offers, winner, obstacle: value } : { param, offers, winner, value };
}

/** One offer by itself, as a report shows it. */
export function candidateOf(offer: Offer, param: TypedParam | undefined, context: Context): Candidate {
  const piece = attempt(() => context.resolve([offer], param));
  if (piece instanceof Waiting) return { ...originOf(offer), value: null, pending: true };
  const isUnfilled = !piece || isObstacle(piece);
  const value = isUnfilled ? plainValue(wholePiece(offer).raw) : lenientValue(piece, param);
  // With a spread, each of these would get a hidden class of its own, and take four times the memory.
  return { source: offer.source, at: offer.at, via: offer.via, value };
}

/** A default that the script applies itself is not sent. */
export function isSent({ winner, param }: Claim): boolean {
  return winner !== undefined && !(winner.source === "step-default" && param.ownDefault);
}
