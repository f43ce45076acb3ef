import type { TypedParam } from "../../model/plan.ts";
import { type Raw, rawText } from "../../model/value.ts";
import { createOffer, type Offer } from "../context/offer.ts";

const LAST = Number.MAX_SAFE_INTEGER;

/**
 * Deals the words after `--` among the parameters that take them, by their keys: one word each, and all
 * that are left to a list. The last gets any surplus, so that its type refuses it.
 */
export function wordOffers(
  takers: readonly TypedParam[],
  words: readonly string[],
  cwd: string,
): Map<string, Offer[]> {
  const offers = new Map<string, Offer[]>();
  const left = words.map(rawText);
  for (const param of takers) {
    const [first] = left;
    if (!first) break;
    const hasSurplus = param === takers.at(-1) && left.length > 1;
    const takesAll = param.type === "list" || param.type === "any" || hasSurplus;
    const items = left.splice(0, takesAll ? left.length : 1);
    const value: Raw = takesAll ? { kind: "list", items } : first;
    const origin = { source: "cli", depth: LAST, position: LAST, base: cwd } as const;
    offers.set(param.key, [createOffer({ name: param.name, path: [], value }, origin)]);
  }
  return offers;
}
