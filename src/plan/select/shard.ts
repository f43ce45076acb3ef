import { error, type Problem } from "../../model/problem.ts";
import type { Shard } from "../../model/request.ts";
import { type Unit, type UnitGroup, unitsIn } from "./unit.ts";

export interface Dealing {
  layout: UnitGroup;
  /** Each after all that it needs. */
  units: readonly Unit[];
  /** What `--skip` and `--from` have taken out already. */
  leftOut: ReadonlyMap<Unit, string>;
  isAlways(unit: Unit): boolean;
}

/**
 * The units that a shard leaves to others, each with the reason. The deal rests on the tree and the command
 * line alone, never on `when` or the cache, which may differ between machines.
 */
export function leftByShard(shard: Shard, dealing: Dealing, problems: Problem[]): Map<Unit, string> {
  const { layout, leftOut, isAlways } = dealing;
  const isIn = (unit: Unit): boolean => !leftOut.has(unit);
  const reasons = new Map<Unit, string>();
  // At the top of a layout, every group is a parallel one or a matrix.
  const position = layout.children.findIndex((child) => child.kind === "group" && unitsIn(child).some(isIn));
  const group = layout.children[position];
  if (group?.kind !== "group") {
    const message = "--shard has nothing to deal: this run has no matrix, and no steps side by side";
    problems.push(error(message, { hint: 'Give a group "parallel: true", or a step a "matrix".' }));
    return reasons;
  }

  bundlesOf(group, dealing.units.filter(isIn)).forEach((bundle, turn) => {
    const index = (turn % shard.count) + 1;
    if (index === shard.index) return;
    for (const unit of bundle) reasons.set(unit, `dealt to shard ${index}/${shard.count}`);
  });
  for (const unit of layout.children.slice(position + 1).flatMap((child) => unitsIn(child))) {
    if (isIn(unit) && !isAlways(unit)) reasons.set(unit, "it comes after what --shard deals");
  }
  return reasons;
}

/** The group's children, with those that need each other kept together. */
function bundlesOf(group: UnitGroup, units: readonly Unit[]): Unit[][] {
  const laneOf = new Map(group.children.flatMap((child, lane) => unitsIn(child).map((unit) => [unit, lane])));
  const leaders = group.children.map((_, lane) => lane);
  function leaderOf(start: number): number {
    let lane = start;
    while (leaders[lane] !== lane) {
      leaders[lane] = leaders[leaders[lane] as number] as number;
      lane = leaders[lane] as number;
    }
    return lane;
  }

  const dealt = new Map<Unit, number>();
  for (const unit of units) {
    const lane = laneOf.get(unit);
    if (lane === undefined) continue;
    const neededLanes = unit.needs.flatMap((need) => dealt.get(need) ?? []);
    dealt.set(unit, lane);
    for (const needed of neededLanes) {
      const pair = [leaderOf(needed), leaderOf(lane)];
      leaders[Math.max(...pair)] = Math.min(...pair);
    }
  }

  const bundles = group.children.map((): Unit[] => []);
  for (const [unit, lane] of dealt) bundles[leaderOf(lane)]?.push(unit);
  return bundles.filter((bundle) => bundle.length > 0);
}
