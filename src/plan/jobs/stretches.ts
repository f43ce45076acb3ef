import type { Layout, LayoutGroup, PlannedStep } from "../../model/plan.ts";

/** Steps in order, with nothing side by side between them. */
export interface Stretch {
  steps: PlannedStep[];
  /** The id of the cell or group, where it is all of one. */
  whole?: string;
  isInMatrix: boolean;
  /** The stretches just before it in the layout. */
  follows: readonly Stretch[];
}

export interface Cutting {
  isIn(step: PlannedStep): boolean;
  /** Whether a step opens a stretch of its own. */
  opens(step: PlannedStep): boolean;
}

/** Cuts a layout at each child of a parallel group, and at each cell of a matrix. */
export function stretchesOf(layout: LayoutGroup, { isIn, opens }: Cutting): Stretch[] {
  const stretches: Stretch[] = [];

  /** Gives the stretches that end a lane. */
  function cutLane(lane: Layout, before: readonly Stretch[], isInMatrix: boolean): readonly Stretch[] {
    const first = stretches.length;
    let ends = before;
    let open: Stretch | undefined;
    for (const node of partsInOrder(lane)) {
      if (node.kind === "group") {
        const after = cutGroup(node, ends, isInMatrix || node.matrix);
        if (after !== ends) open = undefined;
        ends = after;
      } else if (isIn(node)) {
        if (!open || opens(node)) {
          open = { steps: [], isInMatrix, follows: ends };
          stretches.push(open);
          ends = [open];
        }
        open.steps.push(node);
      }
    }
    if (open && stretches.length === first + 1) open.whole = lane.id || undefined;
    return ends;
  }

  function cutGroup(group: LayoutGroup, before: readonly Stretch[], isInMatrix: boolean): readonly Stretch[] {
    if (!group.parallel)
      return group.children.reduce((ends, cell) => cutLane(cell, ends, isInMatrix), before);
    const lanes = group.children.map((lane) => cutLane(lane, before, isInMatrix));
    const ends = lanes.filter((lane) => lane !== before).flat();
    return ends.length > 0 ? ends : before;
  }

  cutLane(layout, [], false);
  return stretches;
}

function partsInOrder(node: Layout): Layout[] {
  const onlyKeepsOrder = node.kind === "group" && !node.parallel && !node.matrix;
  return onlyKeepsOrder ? node.children.flatMap(partsInOrder) : [node];
}
