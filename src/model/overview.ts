import type { ParamType } from "./declaration.ts";
import type { Candidate } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Value } from "./value.ts";

/** The data behind `--help` and `--list`. It holds no secret. */
export interface Overview {
  root: string;
  /** The description of the pipeline, or of the single target. */
  description?: string;
  steps: StepOverview[];
  /** By id. */
  groups: ReadonlyMap<string, NodeOverview>;
  /** Each parameter once, groups' first. `takers` are the ids of the steps that declare it. */
  params: (ParamOverview & { takers: string[]; isOfPipeline?: boolean })[];
  profiles: string[];
  defaults: string[];
  /** The pipeline has `commands: true`. */
  hasCommands: boolean;
}

export interface NodeOverview {
  id: string;
  description?: string;
  manual: boolean;
  needs: string[];
  when: string[];
  /** Short labels for the keys that change how it runs: `parallel`, `retries 2`. */
  traits: string[];
}

export interface StepOverview extends NodeOverview {
  /** The ids of the groups around it, outermost first, without the top. */
  groups: string[];
  rest: boolean;
  /** Its arguments could not be read, and are passed on. */
  argsUnread: boolean;
  outputs: string[];
  /** The absolute path of the script, or of the file that defines the step. */
  file: string;
  params: ParamOverview[];
}

/** A step's parameter, merged with the declarations of the groups around it. */
export interface ParamOverview {
  key: string;
  name: string;
  type: ParamType;
  items?: ParamType;
  /** True if the parameter is required and no file of the tree gives it a value. */
  required: boolean;
  default?: Value;
  defaultCode?: string;
  /** The value of a `with`, which the command line cannot change. */
  pinned?: Value;
  choices?: Value[];
  min?: number;
  max?: number;
  pattern?: string;
  description?: string;
  aliases: string[];
  env?: string;
  secret: boolean;
  rest: boolean;
  /** The parameter sets or the subcommand that it belongs to. */
  only?: string;
}

export interface Explanation {
  root: string;
  name: string;
  steps: StepExplanation[];
  secrets: string[];
  isSecret: boolean;
  /** Problems that would stop this run, except missing values for other names. */
  problems: Problem[];
}

export interface StepExplanation {
  id: string;
  takes: boolean;
  /** The value that the step gets. */
  result?: Candidate;
  /** Highest precedence first. */
  layers: (Candidate & { keptOut: boolean })[];
  note?: string;
}

export interface Findings {
  root: string;
  steps: number;
  problems: Problem[];
}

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
