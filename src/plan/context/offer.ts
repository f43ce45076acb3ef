import type { Origin } from "../../model/plan.ts";
import { type Problem, showPlace } from "../../model/problem.ts";
import type { Setting, Source } from "../../model/setting.ts";

/** One layer's value for a name, with all that decides whom it reaches and what it beats. */
export interface Offer extends Origin {
  setting: Setting;
  /** Higher wins. */
  layer: number;
  /** Within a layer: 0 for a plain name, more for a closer `STEP:`. */
  closeness: number;
  /** Among those alike so far, higher wins; after that, the one written later. */
  tier: number;
  position: number;
  /** How deep in the tree it was written. `inherit` and `withhold` stop what comes from further out. */
  depth: number;
  /** The folder that a relative path starts from. */
  base: string;
  /** Thrown where the value is needed, because there is none to be had yet, or at all. */
  obstacle?: Obstacle;
}

export const LAYERS: Readonly<Record<Source, number>> = {
  matrix: 10,
  with: 10,
  cli: 9,
  output: 8,
  "values-file": 7,
  profile: 6,
  env: 5,
  local: 4,
  values: 3,
  default: 2,
  "step-default": 1,
};

/** The depth of what was not written in the tree. */
export const OUTSIDE = -1;

export type OfferDetails = Pick<Offer, "source" | "depth" | "base"> & Partial<Offer>;

export function createOffer(setting: Setting, details: OfferDetails): Offer {
  const layer = LAYERS[details.source];
  return { setting, at: setting.at, layer, closeness: 0, tier: 0, position: 0, ...details };
}

export function highestFirst(one: Offer, other: Offer): number {
  return (
    other.layer - one.layer ||
    other.closeness - one.closeness ||
    other.tier - one.tier ||
    other.position - one.position
  );
}

export function originOf({ source, at, via }: Origin): Origin {
  return { source, at, via };
}

/** Completes "it comes from …". */
export function describeOrigin({ source, at, via }: Origin, root: string): string {
  if (source === "cli") return "the command line";
  if (source === "env") return `the variable ${via}`;
  if (source === "output") return `an output of ${via}`;
  const place = at ? showPlace(at, root) : source;
  return source === "profile" ? `the profile ${via}, ${place}` : place;
}

export type Obstacle = Waiting | Unresolvable;

/** A value that an earlier step has yet to write. */
export class Waiting {
  readonly name: string;
  readonly giver: string;

  constructor(name: string, giver: string) {
    this.name = name;
    this.giver = giver;
  }
}

export class Unresolvable {
  readonly problem: Problem;

  constructor(problem: Problem) {
    this.problem = problem;
  }
}

/** The result of some work on a context, or what stood in its way. */
export function attempt<T>(work: () => T): T | Obstacle {
  try {
    return work();
  } catch (thrown) {
    if (isObstacle(thrown)) return thrown;
    throw thrown;
  }
}

export function isObstacle(result: unknown): result is Obstacle {
  return result instanceof Waiting || result instanceof Unresolvable;
}
