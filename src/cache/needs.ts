import { digest } from "../disk/digest.ts";
import type { Launch, Plan, PlannedStep } from "../model/plan.ts";
import { mapText } from "../model/raw.ts";
import type { Raw } from "../model/value.ts";
import { type Item, itemOf } from "./files/snapshot.ts";
import { StepState } from "./last-run.ts";
import { withoutRoot } from "./portable.ts";
import { slowDigest, type Unstorables } from "./secrets.ts";

export interface Achievement {
  key: string;
  outputs: ReadonlyMap<string, Raw>;
  artifacts: readonly Item[];
}

type Known = { digest: string } | { unknown: string };

/** What the steps of one run came to, as the steps that need them see it. */
export class NeededResults {
  readonly #steps: ReadonlyMap<string, PlannedStep>;
  readonly #secrets: Unstorables;
  readonly #needed = new Set<string>();
  readonly #known = new Map<string, Known>();
  readonly #turns = new Map<string, string | undefined>();

  constructor(plan: Plan, secrets: Unstorables) {
    this.#steps = new Map(plan.steps.map((step) => [step.id, step]));
    this.#secrets = secrets;
    for (const step of plan.steps.toReversed()) {
      if (!step.hasSources && !this.#needed.has(step.id)) continue;
      for (const id of step.needs) this.#needed.add(id);
    }
  }

  /** Whether a step with `sources` needs it, however indirectly. */
  matters(step: PlannedStep): boolean {
    return this.#needed.has(step.id);
  }

  /** The results that go into a step's fingerprint, or why they cannot be known. */
  of(step: PlannedStep): [id: string, digest: string][] | { unknown: string } {
    const [absent] = step.absentNeeds ?? [];
    if (absent !== undefined) return { unknown: `it needs ${absent}, which is left out of this run` };
    const results: [string, string][] = [];
    for (const id of step.needs.toSorted()) {
      const known = this.#known.get(id) ?? this.#skipped(id);
      if ("unknown" in known) return { unknown: `it needs ${id}, ${known.unknown}` };
      results.push([id, known.digest]);
    }
    return results;
  }

  /** `why` follows the step's id: `which failed`. */
  setUnknown(step: PlannedStep, why: string): void {
    this.#known.set(step.id, { unknown: why });
  }

  /**
   * A step that names its artifacts is known by them, so a rerun that makes the same ones reruns nothing
   * else. Any other is known by what went into it. Either way its outputs count, and all that it needs.
   */
  async set(step: PlannedStep, launch: Launch, { key, outputs, artifacts }: Achievement): Promise<void> {
    if (!this.matters(step)) return;
    const files = artifacts.map(itemOf).sort((one, other) => (one.path < other.path ? -1 : 1));
    const open = digest(
      JSON.stringify([launch.artifacts?.length && files.length ? files : key, this.of(step)]),
    );
    const written = JSON.stringify(portableOutputs(outputs, step.root));
    const isSecret = [...outputs].some(([name, value]) => this.#secrets.isSecretOutput(name, value));
    this.#known.set(step.id, { digest: isSecret ? await slowDigest(written, open) : digest(open + written) });
  }

  /** To be called while the step's lock is held. */
  noteTurn(step: PlannedStep): void {
    if (this.matters(step)) this.#turns.set(step.id, new StepState(step).turn());
  }

  /** A step that it needs, and that another run has run or restored since this one did. */
  disturbed(step: PlannedStep): string | undefined {
    const ids = new Set(step.needs);
    for (const id of ids) {
      const needed = this.#steps.get(id);
      if (!needed) continue;
      if (this.#turns.has(id) && new StepState(needed).turn() !== this.#turns.get(id)) return id;
      for (const further of needed.needs) ids.add(further);
    }
    return undefined;
  }

  /** A step that `when` skipped stays as its last run here left it. */
  #skipped(id: string): Known {
    const step = this.#steps.get(id);
    const needs = step && this.of(step);
    if (!step || !Array.isArray(needs)) return { unknown: "whose result is not known" };
    const turn = new StepState(step).turn();
    const known = { digest: digest(JSON.stringify(["skipped", turn, needs])) };
    this.#turns.set(id, turn);
    this.#known.set(id, known);
    return known;
  }
}

export function portableOutputs(outputs: ReadonlyMap<string, Raw>, root: string): [string, Raw][] {
  return Array.from(outputs, ([name, value]) => [name, mapText(value, (text) => withoutRoot(text, root))]);
}
