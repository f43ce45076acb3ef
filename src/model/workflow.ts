import type { PlannedStep } from "./plan.ts";

/** Set by an exported workflow, to tell splat which of its jobs to run. */
export const JOB_VARIABLE = "SPLAT_JOB";

/** Where jobs leave their handover files, relative to the top of the checkout. */
export const HANDOVER_FOLDER = ".splat/jobs";

/** The pipeline file's `export` key. Its values are passed to the CI engine unchanged. */
export interface ExportSettings {
  image?: string;
  runner?: string[];
  setup?: string[];
}

/** A sequence of steps that one CI machine runs. */
export interface Job {
  /** Letters, digits and dashes, which every engine, shell and file system takes as they are. */
  name: string;
  /** The id of its cell or group, or else those of its first and last steps. */
  title: string;
  steps: PlannedStep[];
  /** The jobs directly before it, and earlier ones whose outputs or artifacts it uses, in run order. */
  needs: Job[];
  /** Another job needs it. */
  isNeeded: boolean;
  isInMatrix: boolean;
  hasArtifacts: boolean;
  /** It has an `always` step, so it starts after a failure too. */
  always: boolean;
}

export interface WorkflowJob extends Job {
  /** The value of `JOB_VARIABLE`, which tells splat what the job is. */
  descriptor: string;
  /** The variables that its secrets come from. */
  secrets: string[];
}

/** Everything that is needed to write a CI engine's workflow file. */
export interface Workflow {
  /** In topological order. */
  jobs: WorkflowJob[];
  /** The folder that the command is run in, from the top of the checkout. */
  folder: string;
  /** The command line that every job repeats, without the command. */
  args: string[];
  /** The files that each job writes for `--junit`, `--report` and `--trace`, from the top of the checkout. */
  reports: { junit?: string; report?: string; trace?: string };
  /** The variables that every job needs, and that are no secrets. */
  variables: string[];
  keepGoing: boolean;
  settings: ExportSettings;
}

/** A job's record and the folder of its artifacts' contents, from the top of the checkout. */
export function handoverPaths({ name }: Pick<Job, "name">): { record: string; files: string } {
  return { record: `${HANDOVER_FOLDER}/${name}.record`, files: `${HANDOVER_FOLDER}/${name}.files` };
}
