import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { TURNS_FOLDER } from "../model/cache.ts";
import type { StepName } from "../model/plan.ts";
import { digest } from "../util/digest.ts";
import type { Inputs } from "./files/inputs.ts";
import { type PackedSnapshot, pack, type Snapshot, unpack } from "./files/snapshot.ts";
import type { Fingerprint } from "./fingerprint.ts";
import { State } from "./state.ts";
import type { MadeItem, Result } from "./store/result.ts";

/** The latest that a step did in this checkout. */
export interface LastRun {
  /** Why it does not count as done. It is set before the step starts, and cleared last of all. */
  unfit?: string;
  fingerprint: Fingerprint;
  inputs: Inputs;
  artifacts: Snapshot;
  /** Where it is unfit, this only says which artifacts are the step's own. */
  result?: Result;
  /** Found files that the step left alone even after they changed: another's, so their content is no matter. */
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

/** What a run that leaves the step out must know of it. It is there only if the step passed. */
export interface Outcome {
  key: string;
  /** Their digest. */
  outputs: string;
  /** Its `artifacts`. */
  globs: string[];
  /** Each `root` starts from the step's own, and each `id` is that within it. */
  needs: { name: string; root: string; id: string; skipped: boolean }[];
}

interface Turn {
  /** It changes whenever a run starts to change what the step has left, so that others can tell that one did. */
  word?: string;
  outcome?: Outcome;
}

type Stored = Omit<LastRun, "inputs" | "artifacts"> & {
  inputs: Omit<Inputs, "files">;
  artifacts: PackedSnapshot;
};

/** Apart from the record, since a run with nothing to do need not read it. */
interface StoredInputs {
  digest: string;
  files: PackedSnapshot;
}

/** A step's place in the state of its own pipeline, which is the same whether that is mounted or runs alone. */
export class StepState {
  readonly state: State;
  readonly lockFolder: string;
  readonly #name: string;
  readonly #turnName: string;
  readonly #inputsName: string;
  /** Those that are on disk. */
  #stored?: Inputs;
  #word?: string;

  constructor(step: StepName) {
    const name = digest(step.localId ?? step.id).slice(0, 32);
    this.state = new State(step.root);
    this.lockFolder = `locks/${name}`;
    this.#name = `steps/${name}`;
    this.#inputsName = `inputs/${name}`;
    this.#turnName = `${TURNS_FOLDER}/${name}`;
  }

  read(): LastRun | undefined {
    const stored = this.state.read<Stored>(this.#name);
    if (!stored) return undefined;
    this.#stored = { ...stored.inputs, files: () => this.#readInputs(stored.inputs.digest) };
    return { ...stored, inputs: this.#stored, artifacts: unpack(stored.artifacts) };
  }

  turn(): Turn | undefined {
    return this.state.read<Turn>(this.#turnName);
  }

  /** That of the turn which was begun here, or else of the latest. */
  word(): string | undefined {
    return this.#word ?? this.turn()?.word;
  }

  /** Whether its runs are noted, whatever else is in the plan. */
  isFollowed(): boolean {
    return existsSync(this.state.path(this.#turnName));
  }

  follow(): void {
    if (!this.isFollowed()) this.state.write(this.#turnName, {});
  }

  /** Comes before any change. The record must say why it is unfit. */
  begin(last: LastRun): void {
    this.write(last);
    this.#beginTurn();
  }

  /** For a step with no files. Two runs that give it the same `key` do not disturb each other. */
  beginWithoutRecord(key: string | undefined): void {
    this.state.remove(this.#name);
    this.#beginTurn(key);
  }

  endTurn(outcome: Outcome): void {
    const { word, outcome: stored } = this.turn() ?? {};
    const isOvertaken = this.#word !== undefined && word !== this.#word;
    if (isOvertaken || JSON.stringify(stored) === JSON.stringify(outcome)) return;
    this.state.write(this.#turnName, { word, outcome });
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
    this.state.remove(this.#turnName);
  }

  #beginTurn(word = randomBytes(8).toString("hex")): void {
    this.state.write(this.#turnName, { word });
    this.#word = word;
  }

  /** If they are lost, every file is read again and counts as new. */
  #readInputs(expected: string): Snapshot {
    const stored = this.state.read<StoredInputs>(this.#inputsName);
    return unpack(stored?.digest === expected ? stored.files : []);
  }
}
