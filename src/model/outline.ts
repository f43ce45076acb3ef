/** What follows what, with no value looked at but those that make the cells. It has no secret in it. */
export interface Outline {
  /** The run, and then each part of the tree that runs only when it is named. */
  parts: OutlineGroup[];
}

export type OutlineNode = OutlineGroup | OutlineStep;

export interface OutlineGroup {
  kind: "group";
  /** Empty where it only keeps an order. */
  id: string;
  parallel: boolean;
  matrix: boolean;
  children: OutlineNode[];
}

export interface OutlineStep {
  kind: "step";
  /** With its cells. */
  id: string;
  /** Its id in the tree, without cells. */
  treeId: string;
  /** Steps with the same needs share one list. */
  needs: readonly OutlineStep[];
  /** `manual`, `when …`. */
  notes: string[];
}

export function stepsOutlined(node: OutlineNode): OutlineStep[] {
  return node.kind === "step" ? [node] : node.children.flatMap(stepsOutlined);
}
