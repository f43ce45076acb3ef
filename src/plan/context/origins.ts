import { nameKey, showName } from "../../model/names.ts";
import { error } from "../../model/problem.ts";
import type { SecretOrigin } from "../../model/request.ts";
import { RAW_NULL } from "../../model/value.ts";
import { createOffer, LAYERS, type Offer, Unresolvable } from "./offer.ts";

/** Where a step had a secret from, highest first. Defaults and standing values are part of the pipeline. */
export function originsOf(offers: readonly Offer[]): SecretOrigin[] {
  return offers.filter((offer) => offer.layer >= LAYERS.local && !offer.obstacle).map(originOfOffer);
}

/**
 * Puts an obstacle in the place of each origin that has dried up, so that what it had beaten does not stand
 * in for it. A value that somebody has given since may. Offers are highest first.
 */
export function withOwed(offers: Offer[], origins: readonly SecretOrigin[]): Offer[] {
  const earlier = origins.map(identityOf);
  const usable = offers.filter(({ obstacle }) => !(obstacle instanceof Unresolvable));
  const present = new Set(usable.map((offer) => identityOf(originOfOffer(offer))));
  const all = [...offers];
  origins.forEach((origin, rank) => {
    if (present.has(identityOf(origin))) return;
    const layer = LAYERS[origin.source];
    const heir = usable.find(
      (offer) => offer.layer <= layer && offer.setting.path.every((key, at) => key === origin.path[at]),
    );
    if (heir && heir.layer >= LAYERS.local && earlier.indexOf(identityOf(originOfOffer(heir))) < rank) return;
    const below = all.findIndex((offer) => offer.layer <= layer);
    all.splice(below === -1 ? all.length : below, 0, obstacleFor(origin));
  });
  return all;
}

function originOfOffer({ source, via, at, depth, setting: { scope, name, path } }: Offer): SecretOrigin {
  return { source, via: source === "values-file" ? at?.file : via, depth, scope, name, path };
}

function identityOf({ source, via, scope, path }: SecretOrigin): string {
  return JSON.stringify([source, via, scope, path]);
}

function obstacleFor(origin: SecretOrigin): Offer {
  const { source, via, depth, name, path } = origin;
  const shown = [showName(name), ...path].join(".");
  const problem = error(`"${shown}" holds a secret, so it was not stored; it came from ${describe(origin)}`, {
    hint: `Give it again with ${shown}=VALUE${source === "env" ? `, or set ${via}` : ""}.`,
    about: nameKey(name),
    missing: true,
  });
  const details = { source, via, depth, base: "", obstacle: new Unresolvable(problem) };
  return createOffer({ name, path, value: RAW_NULL }, details);
}

function describe({ source, via }: SecretOrigin): string {
  if (source === "env") return `the variable ${via}`;
  if (source === "output") return `an output of ${via}`;
  if (source === "profile") return `the profile ${via}`;
  if (source === "local") return "pipeline.local.yaml";
  return source === "cli" ? "the command line" : (via ?? `its "${source}"`);
}
