// Which value wins when several layers set one name.

import { isGlob } from "../model/glob.ts";
import type { Origin } from "../model/plan.ts";
import type { Setting, Source } from "../model/setting.ts";
import { depthOf, type TreeNode } from "../model/tree.ts";
import type { Unresolved } from "./unresolved.ts";

/** One layer's value for a name, with the facts that decide its precedence. */
export interface LayerValue extends Origin {
  setting: Setting;
  /** A number from `LAYERS`. */
  layer: number;
  /** See `specificityOf`. */
  specificity: number;
  /** How deep in the tree the value was written. `inherit` and `withhold` block values from further out. */
  depth: number;
  /** For a profile, a values file or a config file, its position among those that are named with it. */
  sourceIndex: number;
  /** The value's position within its file, entry or command line. */
  position: number;
  /** The folder that a relative path starts from. */
  base: string;
  /** Thrown when the value is needed, because it is pending or invalid. */
  unresolved?: Unresolved;
}

/** A higher layer wins. */
export const LAYERS: Readonly<Record<Source | "missing-output", number>> = {
  matrix: 11,
  with: 11,
  cli: 10,
  output: 9,
  "values-file": 8,
  profile: 7,
  env: 6,
  // The error for an output that was never written. Only a value given for this run, in a layer above, avoids it.
  "missing-output": 5,
  // pipeline.local.yaml
  local: 4,
  values: 3,
  config: 3,
  // The default in a group's `params`.
  default: 2,
  "step-default": 1,
};

/** The depth of a value from outside the tree, such as the command line. */
export const OUTSIDE = -1;

/** The depth of a value that no `inherit` or `withhold` can block. */
export const INNERMOST = Number.MAX_SAFE_INTEGER;

/** A name alone has specificity 0. `GLOB:name` beats it, and `STEP:name` beats that, more so the deeper the step. */
export function specificityOf(scope: string, node: TreeNode): number {
  return isGlob(scope) && node.id !== scope ? 1 : 2 + depthOf(node);
}

/** Ranks are compared from left to right, and the higher number wins. */
function rank(value: LayerValue): number[] {
  return [value.layer, value.specificity, ...rankWithinLayer(value), value.position];
}

function rankWithinLayer({ source, depth, sourceIndex }: LayerValue): number[] {
  switch (source) {
    // The nearest entry wins. A cell beats its own entry's `with`, which would make all cells alike.
    case "matrix":
      return [depth, 1];
    case "with":
    case "env":
      return [depth, 0];
    // The nearest entry wins. Its `values` beat its config files, of which the last wins.
    case "values":
      return [depth, 1, 0];
    case "config":
      return [depth, 0, sourceIndex];
    // The arguments after `--` (INNERMOST) beat a named value for the same parameter (OUTSIDE).
    case "cli":
      return [depth, 0];
    // The profile or file named last wins. Of two profiles with one name, the outer pipeline's wins.
    case "profile":
    case "values-file":
      return [sourceIndex, -depth];
    // The outermost group or pipeline wins.
    case "local":
    case "default":
      return [-depth, 0];
    // A step sees at most one of each.
    case "output":
    case "step-default":
      return [0, 0];
  }
}

/** Sorts the winner first. */
export function byPrecedence(one: LayerValue, other: LayerValue): number {
  const oneRank = rank(one);
  const differences = rank(other).map((part, index) => part - (oneRank[index] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export type LayerDetails = Pick<LayerValue, "source" | "depth" | "base"> & Partial<LayerValue>;

export function createLayerValue(setting: Setting, details: LayerDetails): LayerValue {
  const layer = LAYERS[details.source];
  return { setting, at: setting.at, layer, specificity: 0, sourceIndex: 0, position: 0, ...details };
}
