import type { Param, ParamType, UnresolvedImport } from "./declaration.ts";
import type { Retries } from "./entry.ts";
import { type Place, type Problem, showPlace } from "./problem.ts";
import type { Source } from "./setting.ts";
import type { Raw, Value } from "./value.ts";

/** A checked run. The dry run prints it, and a real run executes it. */
export interface Plan {
  root: string;
  /** In topological order: each step comes after all that it follows or needs. */
  steps: PlannedStep[];
  layout: LayoutGroup;
  /** The texts to mask. */
  secrets: string[];
  /** The keys of the secret names. An output with such a name is masked too. */
  secretNames: ReadonlySet<string>;
  /** The names that were given a value for the whole run: name key to display name. */
  givenNames: ReadonlyMap<string, string>;
  /** The config files that its steps name, whether or not they exist. */
  configFiles: readonly string[];
  warnings: Problem[];
  /** For one job of an exported workflow, the state of the run after the jobs before it. */
  upstream?: UpstreamState;
}

/** How failures have spread through a run. A job handover stores it, so the field names must not change. */
export interface FailureState {
  /** The first failure: `test failed`. */
  failure?: string;
  /** Each step that failed or depends on a failed step, with the id of the step that failed. */
  spoiled: [id: string, by: string][];
  /** The ids of the groups that were reached. */
  reached: string[];
}

export interface UpstreamState extends FailureState {
  /** A job was interrupted or never ran. Even `--keep-going` stops then. */
  isHalted: boolean;
}

/**
 * The nesting and order of a run. Each planned step appears once. In a parallel group, a step may need a later
 * one.
 */
export type Layout = LayoutGroup | PlannedStep;

export interface LayoutGroup {
  kind: "group";
  /** The id of the group, cell or matrix. Empty for the top, and for a group that exists only to keep an order. */
  id: string;
  parallel: boolean;
  /** Its children are the cells of a matrix. */
  matrix: boolean;
  children: Layout[];
}

export interface PlannedStep {
  kind: "step";
  /** The id with matrix cells: `test[arch=x64]/unit`. As a target, it selects exactly this step. */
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
  /** Dependencies that `--no-needs`, `--skip` or `--from` left out of the run. */
  absentNeeds?: readonly StepName[];
  /** The id within the step's own pipeline, if that is mounted in another. */
  localId?: string;
  /** The step has `sources` and may run, even if its binding is not final yet. */
  hasSources?: boolean;
  policy: Policy;
  /** The names of the outputs that it must write. */
  outputs: readonly string[];
  /** The binding as far as it is known before the run. */
  binding: Binding;
  /**
   * Set if the binding depends on an output or on whether a file exists. The runner calls it just before the
   * step starts, and uses the final binding that it returns. Throws a SplatError.
   */
  rebind?: (outputs: Outputs) => Binding;
}

/** Enough to find the state of a step, whether or not it is in the plan. */
export type StepName = Pick<PlannedStep, "id" | "localId" | "root">;

/** The outputs written so far, by step id and then by declared name. */
export type Outputs = ReadonlyMap<string, ReadonlyMap<string, Raw>>;

export interface Policy {
  /**
   * For an `always` step, a group id. Once the run has reached that group, the step runs even after a failure
   * or an interrupt.
   */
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
  /** The parameters that have a value, in declared order. */
  values: BoundValue[];
  /** The parameters that have no value. */
  unset: string[];
  /** Variables that the script reads and inherits from the environment. */
  inherited: string[];
  /** Parameters whose value is dropped because a mutually exclusive one won. */
  excluded: { name: string; by: string }[];
  /** What the entry's `env` and `dotenv` set; null unsets. */
  entryVariables: Record<string, string | null>;
  /** Variables removed from the step's environment because a secret came from them. */
  withheld: string[];
  /** Set by `rebind`: further texts to mask, since a secret may be built from an output. */
  secrets?: readonly string[];
  restArgs: readonly string[];
  /** Its `env` lacks only the variables that name private files, which the runner adds. */
  invocation: Invocation;
  strict?: boolean;
  /** Globs relative to `root`, with references interpolated. */
  sources?: string[];
  artifacts?: string[];
}

export interface Origin {
  source: Source;
  at?: Place;
  /** The profile, variable, step or PowerShell parent that it came from. */
  via?: string;
}

export interface Candidate extends Origin {
  value: Value;
  /** The value depends on an output that is not written yet, so `value` is a placeholder. */
  pending?: boolean;
}

export interface BoundValue extends Candidate {
  param: TypedParam;
  /** False for a default that the script applies itself. */
  sent: boolean;
  /** Highest precedence first. */
  shadowed: readonly Candidate[];
}

/** A parameter with its type and channel decided. */
export interface TypedParam extends Param {
  key: string;
  /** The display name: `out-dir`. */
  shown: string;
  type: ParamType;
  channel: NonNullable<Param["channel"]>;
  /** The type is not declared, so a list or an object passes unchanged. */
  loose: boolean;
  /** The script applies its default itself. */
  ownDefault: boolean;
}

/** How to start one step's process. */
export interface Invocation {
  argv: string[];
  /** The command as a person would type it, without splat's wrapper. Left out, it is `argv`. */
  shown?: string[];
  /** Changes to the inherited environment; null unsets. */
  env: Record<string, string | null>;
  /** Data for a wrapper. The runner writes it to a private file and names that in `SPLAT_CALL`. */
  call?: string;
  /** `call` is a PowerShell script, and is named in `SPLAT_CALL_SCRIPT` instead. */
  callIsScript?: boolean;
  /** No shared host can start it. */
  ownProcess?: boolean;
  /** On Windows, `argv` is already quoted for `cmd.exe`. */
  verbatim?: boolean;
}

export type Variables = Invocation["env"];

export function originOf({ source, at, via }: Origin): Origin {
  return { source, at, via };
}

/** Completes the sentence "it comes from …". */
export function describeOrigin({ source, at, via }: Origin, root: string): string {
  if (source === "cli") return via ? `the parent ${via}` : "the command line";
  if (source === "default" && via) return `a default of the parent ${via}`;
  if (source === "env") return `the variable ${via}`;
  if (source === "output") return `an output of ${via}`;
  const place = at ? showPlace(at, root) : source;
  return source === "profile" ? `the profile ${via}, ${place}` : place;
}

/** False for a step that is sure to be skipped. */
export function mayRun(step: PlannedStep): boolean {
  return step.binding.action === "run" || step.rebind !== undefined;
}

/**
 * The steps that may run in parallel with another. This depends on the plan and never on timing, so that a
 * step's output has the same form in every run.
 */
export function findParallelSteps(layout: Layout, jobs: number): Set<PlannedStep> {
  const found = new Set<PlannedStep>();
  function visit(node: Layout): PlannedStep[] {
    if (node.kind === "step") return mayRun(node) && !node.policy.interactive ? [node] : [];
    const branches = node.children.map(visit).filter((steps) => steps.length > 0);
    const steps = branches.flat();
    if (node.parallel && branches.length > 1) {
      for (const step of steps) found.add(step);
    }
    return steps;
  }
  if (jobs > 1) visit(layout);
  return found;
}
