import type { ParamType } from "./declaration.ts";
import type { Candidate } from "./plan.ts";
import type { Problem } from "./problem.ts";
import type { Value } from "./value.ts";

/** A part of the tree as lists and help show it. It has no secret in it. */
export interface Overview {
  root: string;
  /** Of the pipeline, or of the one step or group that was asked about. */
  description?: string;
  steps: StepOverview[];
  /** By id. */
  groups: ReadonlyMap<string, NodeOverview>;
  /** Each name once: those of the groups, then those of the steps. */
  params: (ParamOverview & { takers: string[] })[];
  profiles: string[];
  defaults: string[];
}

export interface NodeOverview {
  id: string;
  description?: string;
  manual: boolean;
  needs: string[];
  when: string[];
  /** The keys that change how it runs, as a person would say them: `parallel`, `retries 2`. */
  traits: string[];
}

export interface StepOverview extends NodeOverview {
  /** Its script, or the file that defines it. Absolute. */
  file: string;
  /** The ids of the groups around it, outermost first, without the top. */
  groups: string[];
  rest: boolean;
  outputs: string[];
  params: ParamOverview[];
}

/** A parameter with what the groups around it add. */
export interface ParamOverview {
  key: string;
  name: string;
  type: ParamType;
  items?: ParamType;
  /** Nothing that is written in the tree gives it a value. */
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
  /** What would stop this run, but for other names that lack a value. */
  problems: Problem[];
}

export interface StepExplanation {
  id: string;
  takes: boolean;
  /** What it gets. */
  result?: Candidate;
  /** Highest first. */
  layers: (Candidate & { keptOut: boolean })[];
  note?: string;
}

export interface Findings {
  root: string;
  steps: number;
  problems: Problem[];
}
