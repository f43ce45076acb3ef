import type { FailureState, PlannedStep } from "../model/plan.ts";

/**
 * Tracks how failures spread through a run: the first failure, the steps that depend on a failed one, and the groups
 * that were reached. An exported job starts from the state that earlier jobs left, and hands its own on.
 */
export class FailureTracker {
  /** The first failure: `test failed`. */
  failure: string | undefined;
  readonly #reachedGroups: Set<string>;
  /** Each step that failed or depends on a failed step, with the id of the step that failed. */
  readonly #failedBecauseOf: Map<string, string>;

  constructor(upstream: FailureState | undefined) {
    this.failure = upstream?.failure;
    this.#reachedGroups = new Set(upstream?.reached);
    this.#failedBecauseOf = new Map(upstream?.spoiled);
  }

  get state(): FailureState {
    return { failure: this.failure, spoiled: [...this.#failedBecauseOf], reached: [...this.#reachedGroups] };
  }

  reach({ groups }: PlannedStep): void {
    for (const group of groups) this.#reachedGroups.add(group);
  }

  hasReached(group: string): boolean {
    return group === "" || this.#reachedGroups.has(group);
  }

  fail({ id }: PlannedStep): void {
    this.failure ??= `${id} failed`;
    this.#failedBecauseOf.set(id, id);
  }

  /** A step that did not fail itself still passes on the failure of a step that it needs. */
  propagate(step: PlannedStep): void {
    const failed = this.failedNeed(step);
    if (failed !== undefined) this.#failedBecauseOf.set(step.id, failed);
  }

  /** The id of a failed step that this one depends on, directly or not. */
  failedNeed({ needs, absentNeeds }: PlannedStep): string | undefined {
    const ids = absentNeeds ? [...needs, ...absentNeeds.map(({ id }) => id)] : needs;
    return ids.map((id) => this.#failedBecauseOf.get(id)).find((id) => id !== undefined);
  }
}
