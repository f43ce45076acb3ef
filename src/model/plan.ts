import type { Param, ParamType, UnresolvedImport } from "./declaration.ts";
import type { Retries } from "./entry.ts";
import type { Invocation } from "./invocation.ts";
import type { Place, Problem } from "./problem.ts";
import type { Source } from "./setting.ts";
import type { Raw, Value } from "./value.ts";

/** A checked run. The dry run prints it, and a real run executes it. */
export interface Plan {
  root: string;
  /** In an order in which they could run one by one: each comes after all that it follows or needs. */
  steps: PlannedStep[];
  layout: LayoutGroup;
  /** The texts to mask. */
  secrets: string[];
  /** The keys of the names that are secret. An output of such a name is one more text to mask. */
  secretNames: ReadonlySet<string>;
  /** The names that somebody gave a value for the whole run, by key, as they are shown. */
  offered: ReadonlyMap<string, string>;
  warnings: Problem[];
  /** Where it is one job of a workflow, how the run has gone before it. */
  earlier?: Earlier;
}

export interface Earlier {
  /** What went wrong first: `test failed`. */
  failure?: string;
  /** A job was interrupted or never ran, which `--keep-going` does not get past. */
  isHalted: boolean;
  /** For a step that failed, or that needs one that did, the id of the one that failed. */
  spoiled: [id: string, by: string][];
  /** The ids of the groups that were reached. */
  reached: string[];
}

/** What follows what. Each planned step stands in it exactly once. Side by side, one may need a later one. */
export type Layout = LayoutGroup | PlannedStep;

export interface LayoutGroup {
  kind: "group";
  /** The id of the group, cell or matrix; empty for the top, and for one that only keeps an order. */
  id: string;
  parallel: boolean;
  /** Its children are the cells of a matrix. */
  matrix: boolean;
  children: Layout[];
}

export interface PlannedStep {
  kind: "step";
  /** With its cells: `test[arch=x64]/unit`. It is a target that picks exactly this step. */
  id: string;
  /** The ids of the groups around it in the tree, with their cells, outermost (the empty id) first. */
  groups: readonly string[];
  description?: string;
  /** Where the step is defined. */
  at: Place;
  /** The root of its own pipeline. */
  root: string;
  /** Why it is in the run: `needed by test`. */
  because: string;
  /** Ids of planned steps, each earlier in `Plan.steps`. */
  needs: readonly string[];
  /** What it needs that `--no-needs`, `--skip` or `--from` leaves out of the run. */
  absentNeeds?: readonly StepName[];
  /** Its id within its own pipeline, where that is mounted in another. */
  localId?: string;
  /** It may run, and has `sources`, whatever its binding says so far. */
  hasSources?: boolean;
  policy: Policy;
  /** The names of the outputs that it must write. */
  outputs: readonly string[];
  /** As far as is known before the run. */
  binding: Binding;
  /**
   * Present where the binding waits for an output or asks whether a file exists. The runner calls it just
   * before the step starts and uses the result instead, which has nothing pending. It throws a SplatError.
   */
  settle?: (outputs: Outputs) => Binding;
}

/** Enough to find the state of a step, whether or not it is in the plan. */
export type StepName = Pick<PlannedStep, "id" | "localId" | "root">;

/** What has been written so far: step id, then the output's name as declared. */
export type Outputs = ReadonlyMap<string, ReadonlyMap<string, Raw>>;

export interface Policy {
  /** The id of the group whose being reached makes the step run after a failure or an interrupt too. */
  alwaysWithin?: string;
  allowFailure: boolean;
  retries?: Retries;
  timeoutMs?: number;
  confirm?: string;
  interactive: boolean;
  share: boolean;
}

export type Binding = Skip | Launch;

interface Skip {
  action: "skip";
  reason: string;
}

export interface Launch {
  action: "run";
  /** What cannot be decided before the run: `waits for version from stamp`. */
  undecided?: string;
  /** The script's absolute path; a `run` step has none. */
  file?: string;
  /** The name of its language. `run` text is shell. */
  language?: string;
  /** The files that the script sources or imports. */
  helpers: readonly string[];
  unresolvedImports?: readonly UnresolvedImport[];
  cwd: string;
  /** One for each name that it takes and that has a value, in declared order. */
  values: BoundValue[];
  /** Names that it takes and that have no value. */
  unset: string[];
  /** Variables that it reads, and that it gets from the environment as usual. */
  inherited: string[];
  /** Names that it takes and does not get, because a name that excludes them won. */
  excluded: { name: string; by: string }[];
  /** What the entry's `env` and `dotenv` set; null unsets. */
  entryVariables: Record<string, string | null>;
  /** Variables kept from it because a secret came from them. */
  withheld: string[];
  /** After `settle`, the texts to mask: a secret may have been made from an output of another name. */
  secrets?: readonly string[];
  words: readonly string[];
  /** Its `env` has all but the variables that name private files. */
  invocation: Invocation;
  strict?: boolean;
  /** Globs from `root`, with references filled in. */
  sources?: string[];
  artifacts?: string[];
}

export interface Origin {
  source: Source;
  at?: Place;
  /** The profile, the variable or the step that it came from. */
  via?: string;
}

export interface Candidate extends Origin {
  value: Value;
  /** It waits for an output, so `value` only stands in. */
  pending?: boolean;
}

export interface BoundValue extends Candidate {
  param: TypedParam;
  /** False for a default that the script applies itself. */
  sent: boolean;
  /** Highest first. */
  shadowed: readonly Candidate[];
}

/** A parameter with all that was left out filled in. */
export interface TypedParam extends Param {
  key: string;
  /** `out-dir`. */
  shown: string;
  type: ParamType;
  channel: NonNullable<Param["channel"]>;
  /** Nobody declared the type, so a list or an object passes as it is. */
  loose: boolean;
  /** The script applies its default itself. */
  ownDefault: boolean;
}
