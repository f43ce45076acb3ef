/** The order and dependencies of steps, for `--graph`. Only matrix values are resolved, so it holds no secret. */
export interface StepGraph {
  /** The selected steps, followed by each part of the tree that runs only when it is named. */
  parts: GraphGroup[];
}

export type GraphNode = GraphGroup | GraphStep;

export interface GraphGroup {
  kind: "group";
  /** Empty for a group that exists only to keep an order. */
  id: string;
  parallel: boolean;
  matrix: boolean;
  children: GraphNode[];
}

export interface GraphStep {
  kind: "step";
  /** The id with matrix cells. */
  id: string;
  /** The id in the tree, without matrix cells. */
  treeId: string;
  /** Steps with the same needs share one list. */
  needs: readonly GraphStep[];
  /** `manual`, `when …`. */
  notes: string[];
}

export function graphSteps(node: GraphNode): GraphStep[] {
  return node.kind === "step" ? [node] : node.children.flatMap(graphSteps);
}
