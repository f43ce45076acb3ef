import { error, type Problem } from "../../model/problem.ts";
import type { Shard } from "../../model/request.ts";
import { type InstanceGroup, instancesIn, type StepInstance } from "./instance.ts";

export interface ShardInput {
  layout: InstanceGroup;
  /** In topological order. */
  instances: readonly StepInstance[];
  /** What `--skip` and `--from` have taken out already. */
  leftOut: ReadonlyMap<StepInstance, string>;
  isAlways(instance: StepInstance): boolean;
}

/**
 * The steps that a shard leaves to other shards, each with the reason. The split depends only on the tree and
 * the command line, never on `when` or the cache, which may differ between machines.
 */
export function leftToOtherShards(
  shard: Shard,
  input: ShardInput,
  problems: Problem[],
): Map<StepInstance, string> {
  const { layout, leftOut, isAlways } = input;
  const isIn = (instance: StepInstance): boolean => !leftOut.has(instance);
  const reasons = new Map<StepInstance, string>();
  // At the top of a layout, every group is a parallel one or a matrix.
  const position = layout.children.findIndex(
    (child) => child.kind === "group" && instancesIn(child).some(isIn),
  );
  const group = layout.children[position];
  if (group?.kind !== "group") {
    const message = "--shard has nothing to split: this run has no matrix and no parallel steps";
    problems.push(error(message, { hint: 'Give a group "parallel: true", or a step a "matrix".' }));
    return reasons;
  }

  bundleChildren(group, input.instances.filter(isIn)).forEach((bundle, turn) => {
    const index = (turn % shard.count) + 1;
    if (index === shard.index) return;
    for (const instance of bundle) reasons.set(instance, `assigned to shard ${index}/${shard.count}`);
  });
  for (const instance of layout.children.slice(position + 1).flatMap((child) => instancesIn(child))) {
    if (isIn(instance) && !isAlways(instance))
      reasons.set(instance, "it comes after the steps that --shard splits");
  }
  return reasons;
}

/** The group's children, with those that need each other kept together. */
function bundleChildren(group: InstanceGroup, instances: readonly StepInstance[]): StepInstance[][] {
  const branchOf = new Map(
    group.children.flatMap((child, branch) => instancesIn(child).map((instance) => [instance, branch])),
  );
  const leaders = group.children.map((_, branch) => branch);
  function leaderOf(start: number): number {
    let branch = start;
    while (leaders[branch] !== branch) {
      leaders[branch] = leaders[leaders[branch] as number] as number;
      branch = leaders[branch] as number;
    }
    return branch;
  }

  const assigned = new Map<StepInstance, number>();
  for (const instance of instances) {
    const branch = branchOf.get(instance);
    if (branch === undefined) continue;
    const neededLanes = instance.needs.flatMap((need) => assigned.get(need) ?? []);
    assigned.set(instance, branch);
    for (const needed of neededLanes) {
      const pair = [leaderOf(needed), leaderOf(branch)];
      leaders[Math.max(...pair)] = Math.min(...pair);
    }
  }

  const bundles = group.children.map((): StepInstance[] => []);
  for (const [instance, branch] of assigned) bundles[leaderOf(branch)]?.push(instance);
  return bundles.filter((bundle) => bundle.length > 0);
}
