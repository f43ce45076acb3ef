import { randomBytes } from "node:crypto";
import type { PlannedStep } from "../model/plan.ts";
import { digest } from "./digest.ts";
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

type Stored = Omit<LastRun, "artifacts"> & { artifacts: PackedSnapshot };

/** A step's place in the state of its own pipeline, which is the same whether that is mounted or runs alone. */
export class StepState {
  readonly state: State;
  readonly lockFolder: string;
  readonly #name: string;
  readonly #turnName: string;

  constructor(step: PlannedStep) {
    const name = digest(step.localId ?? step.id).slice(0, 32);
    this.state = new State(step.root);
    this.lockFolder = `locks/${name}`;
    this.#name = `steps/${name}`;
    this.#turnName = `turns/${name}`;
  }

  read(): LastRun | undefined {
    const stored = this.state.read<Stored>(this.#name);
    return stored && { ...stored, artifacts: unpack(stored.artifacts) };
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
    this.state.write(this.#name, { ...last, artifacts: pack(last.artifacts) });
  }

  forget(): void {
    this.state.remove(this.#name);
    this.state.remove(this.#turnName);
  }
}
