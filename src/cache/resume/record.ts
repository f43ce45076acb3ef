import type { SecretOrigin } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Raw } from "../../model/value.ts";
import { State } from "../state.ts";

const NAME = "failed-run";
/** A record of any other version counts as absent. */
const VERSION = 1;

/** The last run that failed or was interrupted. It holds no secret. Paths inside the root are from the root. */
export interface FailedRun {
  /** Where the targets were typed. */
  cwd: string;
  targets: string[];
  options: [name: string, value?: string][];
  /** Each has its `typedIn`. */
  settings: Setting[];
  /** Null where they hold a secret. */
  words: string[] | null;
  wordsTypedIn: string;
  /** The variables that parameters named with `env`. */
  variables: [variable: string, text: string][];
  /** The keys of the names whose values were left out. */
  withheld: string[];
  /** In the order of the plan. */
  steps: StepRecord[];
  /** What the pipeline was made of. */
  files: [path: string, stamp: string][];
}

export interface StepRecord {
  id: string;
  /** `open` is what the run left undone. `again` has passed, but cleans up after an open step. */
  state: "done" | "open" | "again" | "skipped";
  /** Null where one holds a secret. */
  outputs: [name: string, value: Raw | null][];
  origins: SecretOrigin[];
  /** The variables that it read from the environment. */
  inherited: { variable: string; secret: boolean }[];
}

export function readRecord(root: string): FailedRun | undefined {
  const stored = new State(root).read<FailedRun & { version?: number }>(NAME);
  return stored?.version === VERSION ? stored : undefined;
}

export function writeRecord(root: string, run: FailedRun): void {
  new State(root).write(NAME, { version: VERSION, ...run });
}

export function removeRecord(root: string): void {
  new State(root).remove(NAME);
}
