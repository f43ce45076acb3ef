import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { TURNS_FOLDER } from "../model/cache.ts";
import type { StepName } from "../model/plan.ts";
import { digest } from "../util/digest.ts";
import { type PackedSnapshot, pack, type Snapshot, unpack } from "./files/snapshot.ts";
import type { Inputs } from "./files/step-files.ts";
import type { Fingerprint } from "./fingerprint.ts";
import { State } from "./state.ts";
import type { MadeItem, Result } from "./store/index.ts";

/** The record of a step's last run in this checkout. It is stored, so the field names must not change. */
export interface LastRun {
  /** Why the run does not count as passed. Set before the step starts, and cleared last. */
  unfit?: string;
  fingerprint: Fingerprint;
  inputs: Inputs;
  artifacts: Snapshot;
  /** If `unfit` is set, this only says which artifacts the step owns. */
  result?: Result;
  /** Files in `result.found` that the step left alone even after they changed. Their content is ignored. */
  foreign: string[];
  /** What other runs of the step wrote and is not in `result.made`. */
  leftovers?: MadeItem[];
  /** The keys with which earlier runs did not pass, oldest first. */
  failedKeys?: string[];
}

export const DID_NOT_PASS = "its last run did not pass";
const MAX_FAILED_KEYS = 50;

/** The keys for which no stored result counts, here or on a server, until the step passes again. */
export function listFailedKeys(last: LastRun | undefined): string[] {
  const latest = last?.unfit === DID_NOT_PASS ? [last.fingerprint.key] : [];
  return [...new Set([...(last?.failedKeys ?? []), ...latest])].slice(-MAX_FAILED_KEYS);
}

/** What a run that leaves the step out needs to know about it. Stored only if the step passed. */
export interface Outcome {
  key: string;
  /** A digest of the outputs. */
  outputs: string;
  /** The step's `artifacts` globs. */
  globs: string[];
  /** Each `root` is relative to the step's own root, and each `id` is local to that root. */
  needs: { name: string; root: string; id: string; skipped: boolean }[];
}

interface Revision {
  /** A revision that changes whenever a run starts to change the step's files, so that other runs can notice. */
  word?: string;
  outcome?: Outcome;
}

type Stored = Omit<LastRun, "inputs" | "artifacts"> & {
  inputs: Omit<Inputs, "files">;
  artifacts: PackedSnapshot;
};

/** Stored apart from the last run, because a run with nothing to do need not read it. */
interface StoredInputs {
  digest: string;
  files: PackedSnapshot;
}

/** A step's stored state. It lives in the step's own pipeline, whether that is mounted or runs alone. */
export class StepState {
  readonly state: State;
  readonly lockFolder: string;
  readonly #name: string;
  readonly #revisionName: string;
  readonly #inputsName: string;
  /** The inputs that are stored on disk. */
  #stored?: Inputs;
  #revision?: string;

  constructor(step: StepName) {
    const name = digest(step.localId ?? step.id).slice(0, 32);
    this.state = new State(step.root);
    this.lockFolder = `locks/${name}`;
    this.#name = `steps/${name}`;
    this.#inputsName = `inputs/${name}`;
    this.#revisionName = `${TURNS_FOLDER}/${name}`;
  }

  read(): LastRun | undefined {
    const stored = this.state.read<Stored>(this.#name);
    if (!stored) return undefined;
    this.#stored = { ...stored.inputs, files: () => this.#readInputs(stored.inputs.digest) };
    return { ...stored, inputs: this.#stored, artifacts: unpack(stored.artifacts) };
  }

  readRevision(): Revision | undefined {
    return this.state.read<Revision>(this.#revisionName);
  }

  /** The revision that this run began, or else the stored one. */
  revision(): string | undefined {
    return this.#revision ?? this.readRevision()?.word;
  }

  /** Whether every run of the step is recorded, because some cached step has needed it. */
  isTracked(): boolean {
    return existsSync(this.state.path(this.#revisionName));
  }

  track(): void {
    if (!this.isTracked()) this.state.write(this.#revisionName, {});
  }

  /** Called before any file changes. `last.unfit` must be set. */
  begin(last: LastRun): void {
    this.write(last);
    this.#beginRevision();
  }

  /**
   * For a step with no files. Two runs with the same `key` get the same revision, and so do not invalidate each
   * other.
   */
  beginWithoutRecord(key: string | undefined): void {
    this.state.remove(this.#name);
    this.#beginRevision(key);
  }

  saveOutcome(outcome: Outcome): void {
    const { word, outcome: stored } = this.readRevision() ?? {};
    const isOvertaken = this.#revision !== undefined && word !== this.#revision;
    if (isOvertaken || JSON.stringify(stored) === JSON.stringify(outcome)) return;
    this.state.write(this.#revisionName, { word, outcome });
  }

  write(last: LastRun): void {
    const { files, ...inputs } = last.inputs;
    if (last.inputs !== this.#stored)
      this.state.write(this.#inputsName, { digest: inputs.digest, files: pack(files()) });
    this.#stored = last.inputs;
    this.state.write(this.#name, { ...last, inputs, artifacts: pack(last.artifacts) });
  }

  forget(): void {
    this.state.remove(this.#name);
    this.state.remove(this.#revisionName);
  }

  #beginRevision(word = randomBytes(8).toString("hex")): void {
    this.state.write(this.#revisionName, { word });
    this.#revision = word;
  }

  /** If the stored inputs are lost, every file is read again and counts as new. */
  #readInputs(expected: string): Snapshot {
    const stored = this.state.read<StoredInputs>(this.#inputsName);
    return unpack(stored?.digest === expected ? stored.files : []);
  }
}
