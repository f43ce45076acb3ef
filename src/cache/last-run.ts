import { randomBytes } from "node:crypto";
import { digest } from "../disk/digest.ts";
import type { PlannedStep } from "../model/plan.ts";
import type { Inputs } from "./files/inputs.ts";
import { type PackedSnapshot, pack, type Snapshot, unpack } from "./files/snapshot.ts";
import type { Fingerprint } from "./fingerprint.ts";
import { State } from "./state.ts";
import type { Result } from "./store/result.ts";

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

  constructor(step: PlannedStep) {
    const name = digest(step.localId ?? step.id).slice(0, 32);
    this.state = new State(step.root);
    this.lockFolder = `locks/${name}`;
    this.#name = `steps/${name}`;
    this.#inputsName = `inputs/${name}`;
    this.#turnName = `turns/${name}`;
  }

  read(): LastRun | undefined {
    const stored = this.state.read<Stored>(this.#name);
    if (!stored) return undefined;
    this.#stored = { ...stored.inputs, files: () => this.#readInputs(stored.inputs.digest) };
    return { ...stored, inputs: this.#stored, artifacts: unpack(stored.artifacts) };
  }

  /** It is new whenever a run starts to change the step's artifacts, so that others can tell that one did. */
  turn(): string | undefined {
    return this.state.read<string>(this.#turnName);
  }

  /** Comes before any change. The record must say why it is unfit. */
  begin(last: LastRun): void {
    this.write(last);
    this.state.write(this.#turnName, randomBytes(8).toString("hex"));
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

  /** If they are lost, every file is read again and counts as new. */
  #readInputs(expected: string): Snapshot {
    const stored = this.state.read<StoredInputs>(this.#inputsName);
    return unpack(stored?.digest === expected ? stored.files : []);
  }
}
