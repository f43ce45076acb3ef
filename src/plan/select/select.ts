import { isError, type Problem } from "../../model/problem.ts";
import { createPolicy } from "../bind-step.ts";
import type { PlanSession } from "../session.ts";
import { arrangeSteps } from "./arrange.ts";
import { MatrixExpander } from "./expand-matrix.ts";
import { type InstanceGroup, inOrder, instancesIn, type StepInstance } from "./instance.ts";
import { NeedsResolver } from "./needs.ts";
import { leftToOtherShards } from "./shard.ts";
import { leftOut } from "./skip.ts";
import {
  findPredecessors,
  isInstance,
  type OrderNode,
  type Predecessors,
  sortTopologically,
} from "./sort.ts";
import { type Target, TargetResolver } from "./targets.ts";

export interface Selection {
  layout: InstanceGroup;
  before: Predecessors;
  /** In topological order. */
  order: OrderNode[];
  leftOut: ReadonlyMap<StepInstance, string>;
  /** The steps of `leftOut` that `--shard` gives to other machines. */
  elsewhere: ReadonlySet<StepInstance>;
}

/** Selects and orders the steps of some targets, or of the pipeline's `default` if there are none. */
export function selectSteps(
  targets: readonly string[],
  session: PlanSession,
  problems: Problem[],
): Selection {
  const { treeIndex, request, world } = session;
  const picker = new TargetResolver(treeIndex, world.cwd, problems);
  const expander = new MatrixExpander(session, problems);

  const named: Target[] = targets.map((value) => ({ value }));
  const wanted = (named.length > 0 ? named : (treeIndex.top.pipeline.defaults ?? [{ value: "." }])).map(
    (target) => {
      const because = named.length > 0 ? `target ${target.value}` : "default";
      return expander.expand(picker.pick(target), { because, targeted: true });
    },
  );

  const targeted = instancesIn(inOrder(wanted));
  if (targeted.every(({ step }) => step === targeted[0]?.step)) {
    for (const instance of targeted) instance.isOnlyTarget = true;
  }

  const needs = new NeedsResolver(picker, expander);
  const layout = arrangeSteps(inOrder(wanted), (instance) => needs.of(instance), !request.noNeeds);
  const before = findPredecessors(layout);
  const order = sortTopologically(layout, before, problems);
  const instances = order.filter(isInstance);
  const reasons = leftOut(instances, request, { treeIndex, picker }, problems);

  const isAlways = (instance: StepInstance) =>
    createPolicy(instance, (instance.variant ?? instance.step).entry).alwaysWithin !== undefined;
  const shard = problems.some(isError) ? undefined : request.shard;
  const left = shard && leftToOtherShards(shard, { layout, instances, leftOut: reasons, isAlways }, problems);
  for (const [instance, reason] of left ?? []) reasons.set(instance, reason);
  return { layout, before, order, leftOut: reasons, elsewhere: new Set(left?.keys()) };
}
