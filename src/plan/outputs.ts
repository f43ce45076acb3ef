import { nameKey, showName } from "../model/names.ts";
import type { Outputs } from "../model/plan.ts";
import { error, type Located } from "../model/problem.ts";
import { RAW_NULL, type Raw } from "../model/value.ts";
import type { OutputOffers } from "./bind/bind.ts";
import { chainOf } from "./catalog.ts";
import { createOffer, LAYERS, type Offer, Unresolvable, Waiting } from "./context/offer.ts";
import type { Link, Precedence } from "./select/sequence.ts";
import type { Unit } from "./select/unit.ts";

export interface Giver {
  unit: Unit;
  /** Why it is not in this run, if it is not. */
  leftOut?: string;
  /** What it wrote in an earlier run. */
  written?: ReadonlyMap<string, Raw>;
  /** It may be skipped, or fail, without harm to those after it. */
  dispensable: boolean;
  /** It is left to another machine, so an `always` step has to do without it. */
  isElsewhere: boolean;
}

interface Output {
  giver: Giver;
  bit: bigint;
  declared: Located<string>;
}

/** Defaults and standing values are no stand-in for an output, but what somebody gave for this run is. */
const ABOVE_DEFAULTS = LAYERS.local + 0.5;

/** Follows outputs through a run. It is told of every link in order, so it knows what is certain to be earlier. */
export class OutputFlow {
  readonly #before: Precedence;
  readonly #outputs = new Map<string, Output[]>();
  /** For each link, one bit for each giver that has ended once the link has. */
  readonly #ended = new Map<Link, bigint>();
  #nextBit = 1n;

  constructor(before: Precedence) {
    this.#before = before;
  }

  pass(link: Link): void {
    if (this.#outputs.size > 0) this.#ended.set(link, this.#endedBefore(link));
  }

  give(giver: Giver, names: readonly Located<string>[]): void {
    const bit = this.#nextBit;
    this.#nextBit <<= 1n;
    this.#ended.set(giver.unit, this.#endedBefore(giver.unit) | bit);
    for (const declared of names) {
      const outputs = this.#outputs.get(nameKey(declared.value)) ?? [];
      outputs.push({ giver, bit, declared });
      this.#outputs.set(nameKey(declared.value), outputs);
    }
  }

  /** With `written`, the run has got as far as this unit. An `always` step makes do with what there is. */
  offersFor(unit: Unit, isAlways: boolean, written?: Outputs): OutputOffers {
    const ended = this.#endedBefore(unit);
    return (key) => {
      const earlier = (this.#outputs.get(key) ?? []).filter(
        ({ giver, bit }) => (ended & bit) !== 0n && !areInOtherCells(giver.unit, unit),
      );
      const needed =
        earlier.length > 1 ? earlier.filter(({ giver }) => unit.needs.includes(giver.unit)) : earlier;
      const [output] = needed.length === 1 ? needed : earlier;
      if (!output) return [];
      if (needed.length !== 1) return [{ ...offerOf(output, unit), obstacle: ambiguity(earlier) }];
      return offersOf(output, unit, isAlways, written);
    };
  }

  #endedBefore(link: Link): bigint {
    if (this.#outputs.size === 0) return 0n;
    return this.#before(link).reduce((bits, earlier) => bits | (this.#ended.get(earlier) ?? 0n), 0n);
  }
}

function areInOtherCells(one: Unit, other: Unit): boolean {
  return one.cells.some((cell) =>
    other.cells.some(({ node, label }) => node === cell.node && label !== cell.label),
  );
}

function offerOf({ giver, declared }: Output, taker: Unit, value: Raw = RAW_NULL): Offer {
  const around = chainOf(taker.step);
  const depth = chainOf(giver.unit.step).findLastIndex((node, level) => around[level] === node);
  const setting = { name: declared.value, path: [], value, at: declared.at };
  return createOffer(setting, {
    source: "output",
    via: giver.unit.id,
    depth,
    base: giver.unit.step.home.root,
  });
}

function offersOf(output: Output, taker: Unit, isAlways: boolean, written: Outputs | undefined): Offer[] {
  const { giver, declared } = output;
  const { id } = giver.unit;
  const name = showName(declared.value);
  const value = (giver.written ?? written?.get(id))?.get(declared.value);
  if (value) return [offerOf(output, taker, value)];
  const offer = offerOf(output, taker);
  if (giver.leftOut === undefined && !written) return [{ ...offer, obstacle: new Waiting(name, id) }];
  if (giver.leftOut === undefined && (giver.dispensable || isAlways)) return [];
  if (giver.isElsewhere && isAlways) return [];

  const why = giver.leftOut === undefined ? "did not pass" : `is left out (${giver.leftOut})`;
  const resume =
    giver.leftOut !== undefined && !giver.written ? ", or carry on a failed run with --resume" : "";
  const problem = error(`"${name}" is an output of ${id}, which ${why}`, {
    at: declared.at,
    hint: `Give it with ${name}=VALUE${resume}.`,
    about: nameKey(name),
  });
  return [{ ...offer, layer: ABOVE_DEFAULTS, obstacle: new Unresolvable(problem) }];
}

function ambiguity(outputs: readonly Output[]): Unresolvable {
  const [{ declared }] = outputs as [Output];
  const givers = outputs.map(({ giver }) => giver.unit.id);
  const listed = givers.length > 4 ? [...givers.slice(0, 3), `${givers.length - 3} more`] : givers;
  return new Unresolvable(
    error(`"${showName(declared.value)}" could come from ${listed.join(" or ")}`, {
      at: declared.at,
      hint: 'Name exactly one of them in the "needs" of the step that takes it.',
    }),
  );
}
