import type { Cell } from "../../model/cell.ts";
import type { Step, Variant } from "../../model/tree.ts";

/** A step in one cell of each enclosing matrix. A run executes each instance once. */
export interface StepInstance {
  kind: "step";
  id: string;
  step: Step;
  cells: readonly Cell[];
  /** The ids of the groups around it, with their cells, outermost first. */
  groups: readonly string[];
  /** The script, if it is known before the run. */
  variant?: Variant;
  /** A path target chose the script, so the `script` key is not evaluated. */
  isPickedByPath?: boolean;
  because: string;
  /** A target selected the step directly, so it gets the arguments after `--`. */
  targeted: boolean;
  /** The targets select no other step, so the arguments after `--` are this script's command line. */
  isOnlyTarget?: boolean;
  needs: readonly StepInstance[];
  /** Dependencies that `--no-needs` keeps out of the run. */
  unmetNeeds?: readonly StepInstance[];
}

export interface InstanceGroup {
  kind: "group";
  id: string;
  parallel: boolean;
  matrix: boolean;
  /** The group itself was selected, not just something inside it. */
  isWhole?: boolean;
  children: InstanceTree[];
}

export type InstanceTree = StepInstance | InstanceGroup;

export function instancesIn(tree: InstanceTree, found: StepInstance[] = []): StepInstance[] {
  if (tree.kind === "step") found.push(tree);
  else for (const child of tree.children) instancesIn(child, found);
  return found;
}

export function inOrder(children: InstanceTree[]): InstanceGroup {
  return { kind: "group", id: "", parallel: false, matrix: false, children };
}
