import { readFileSync, statSync } from "node:fs";
import { State } from "../../cache/state.ts";
import type { Mask } from "../../model/events.ts";
import type { SecretOrigin } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Raw } from "../../model/value.ts";
import { digest } from "../../util/digest.ts";
import { errorCode } from "../../util/errors.ts";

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
  /** The pipeline's files, to detect changes. */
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

const BY_TIME = "time:";
const ABSENT = "absent";
const EDITED_DURING_RUN = "edited";

/**
 * A stamp for detecting a change to a file. If the file holds a secret, which a digest could reveal, its time
 * is used.
 */
export function stampOf(path: string, startedAt: number, mask: Mask): string {
  const file = readWithTime(path);
  if (!file) return ABSENT;
  if (file.time > startedAt && file.time <= Date.now()) return EDITED_DURING_RUN;
  const texts = [file.bytes.toString(), file.bytes.toString("latin1").replaceAll("\0", "")];
  return texts.some((text) => mask(text) !== text) ? BY_TIME + file.time : digest(file.bytes);
}

export function hasChanged(path: string, stamp: string): boolean {
  const file = readWithTime(path);
  if (!file) return stamp !== ABSENT;
  return stamp !== (stamp.startsWith(BY_TIME) ? BY_TIME + file.time : digest(file.bytes));
}

function readWithTime(path: string): { bytes: Buffer; time: number } | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? { bytes: readFileSync(path), time: Math.floor(stats.mtimeMs) } : undefined;
  } catch (fault) {
    if (errorCode(fault) === undefined) throw fault;
    return undefined;
  }
}
