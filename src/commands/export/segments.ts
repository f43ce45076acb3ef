import type { Layout, LayoutGroup, PlannedStep } from "../../model/plan.ts";

/** A sequence of steps with no parallel branch between them. */
export interface Segment {
  steps: PlannedStep[];
  /** The id of the cell or group, if the segment is all of it. */
  whole?: string;
  isInMatrix: boolean;
  /** The segments directly before it in the layout. */
  follows: readonly Segment[];
}

export interface SplitRules {
  isIn(step: PlannedStep): boolean;
  /** Whether a step must start a new segment. */
  startsSegment(step: PlannedStep): boolean;
}

/** Splits a layout at each child of a parallel group, and at each cell of a matrix. */
export function splitIntoSegments(layout: LayoutGroup, { isIn, startsSegment }: SplitRules): Segment[] {
  const segments: Segment[] = [];

  /** Returns the segments that end a branch. */
  function splitBranch(branch: Layout, before: readonly Segment[], isInMatrix: boolean): readonly Segment[] {
    const first = segments.length;
    let ends = before;
    let open: Segment | undefined;
    for (const node of partsInOrder(branch)) {
      if (node.kind === "group") {
        const after = splitGroup(node, ends, isInMatrix || node.matrix);
        if (after !== ends) open = undefined;
        ends = after;
      } else if (isIn(node)) {
        if (!open || startsSegment(node)) {
          open = { steps: [], isInMatrix, follows: ends };
          segments.push(open);
          ends = [open];
        }
        open.steps.push(node);
      }
    }
    if (open && segments.length === first + 1) open.whole = branch.id || undefined;
    return ends;
  }

  function splitGroup(
    group: LayoutGroup,
    before: readonly Segment[],
    isInMatrix: boolean,
  ): readonly Segment[] {
    if (!group.parallel)
      return group.children.reduce((ends, cell) => splitBranch(cell, ends, isInMatrix), before);
    const branches = group.children.map((branch) => splitBranch(branch, before, isInMatrix));
    const ends = branches.filter((branch) => branch !== before).flat();
    return ends.length > 0 ? ends : before;
  }

  splitBranch(layout, [], false);
  return segments;
}

function partsInOrder(node: Layout): Layout[] {
  const onlyKeepsOrder = node.kind === "group" && !node.parallel && !node.matrix;
  return onlyKeepsOrder ? node.children.flatMap(partsInOrder) : [node];
}
