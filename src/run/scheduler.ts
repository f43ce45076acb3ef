import type { Outcome } from "../model/events.ts";
import type { Plan, PlannedStep } from "../model/plan.ts";
import { mayRun } from "./layout.ts";
import { Order } from "./order.ts";

const INTERRUPTED = "the run was interrupted";

/**
 * Decides what may start, with no process and no clock. Every step goes the same way, whether it runs or
 * not: `take` hands it out, `admit` is asked when it has a slot, and `end` is told how it went.
 */
export class Scheduler {
  readonly #order: Order;
  readonly #keepGoing: boolean;
  readonly #positions: Map<PlannedStep, number>;
  #ready: PlannedStep[];
  /** Handed out, and not yet ended. */
  readonly #out = new Set<PlannedStep>();
  #interactiveIsOut = false;
  readonly #reachedGroups: Set<string>;
  /** Each step that failed or depends on a failed step, with the id of the step that failed. */
  readonly #spoiledBy: Map<string, string>;
  readonly #earlierFailure?: string;
  #firstFailure?: { id: string; exitCode: number };
  #interrupted = false;
  #abandoned = false;

  constructor(plan: Pick<Plan, "steps" | "layout" | "upstream">, keepGoing: boolean) {
    this.#order = new Order(plan);
    this.#keepGoing = keepGoing;
    this.#reachedGroups = new Set(["", ...(plan.upstream?.reached ?? [])]);
    this.#spoiledBy = new Map(plan.upstream?.spoiled);
    this.#earlierFailure = plan.upstream?.failure;
    this.#positions = new Map(plan.steps.map((step, position) => [step, position]));
    this.#ready = this.#order.first();
  }

  /** The code of the first step that failed, or 0. */
  get exitCode(): number {
    return this.#firstFailure?.exitCode ?? 0;
  }

  positionOf(step: PlannedStep): number {
    return this.#positions.get(step) ?? 0;
  }

  /** The steps whose turn has come, in the plan's order. An interactive one is only ever out alone. */
  take(): PlannedStep[] {
    if (this.#interactiveIsOut) return [];
    this.#ready.sort((one, other) => this.positionOf(one) - this.positionOf(other));
    const interactiveAt = this.#ready.findIndex((step) => step.policy.interactive && mayRun(step));
    let count = interactiveAt === -1 ? this.#ready.length : interactiveAt;
    if (interactiveAt === 0 && this.#out.size === 0) {
      this.#interactiveIsOut = true;
      count = 1;
    }
    const taken = this.#ready.splice(0, count);
    for (const step of taken) this.#out.add(step);
    return taken;
  }

  /** Says why the step must not start, or else counts its groups as reached. */
  admit(step: PlannedStep): { refusal?: string } {
    const refusal = this.#refusal(step);
    if (refusal !== undefined) return { refusal };
    for (const group of step.groups) this.#reachedGroups.add(group);
    return {};
  }

  /** May come before `end`, so that nothing new starts while a failed step is being cleared away. */
  fail({ id }: PlannedStep, exitCode: number): void {
    this.#firstFailure ??= { id, exitCode };
  }

  end(step: PlannedStep, outcome: Outcome): void {
    const failed = outcome.status === "failed" && !outcome.allowed;
    if (failed) this.fail(step, outcome.exitCode);
    const spoiler = failed ? step.id : this.#failedNeed(step);
    if (spoiler !== undefined) this.#spoiledBy.set(step.id, spoiler);

    this.#out.delete(step);
    this.#interactiveIsOut = false;
    for (const freed of this.#order.after(step)) this.#ready.push(freed);
  }

  /** From now on, only `always` steps start. */
  interrupt(): void {
    this.#interrupted = true;
  }

  /** From now on, nothing starts. */
  abandon(): void {
    this.#abandoned = true;
  }

  #refusal(step: PlannedStep): string | undefined {
    const { alwaysWithin, confirm } = step.policy;
    if (this.#abandoned) return INTERRUPTED;
    const failure = this.#earlierFailure ?? (this.#firstFailure && `${this.#firstFailure.id} failed`);
    if (failure && confirm !== undefined)
      return `${failure}, and a step with confirm never follows a failure`;
    if (alwaysWithin !== undefined && this.#reachedGroups.has(alwaysWithin)) return undefined;
    if (this.#interrupted) return INTERRUPTED;
    if (!this.#keepGoing) return failure;
    const need = this.#failedNeed(step);
    return need === undefined ? undefined : `it needs ${need}, which failed`;
  }

  #failedNeed(step: PlannedStep): string | undefined {
    const needs = step.absentNeeds ? [...step.needs, ...step.absentNeeds.map(({ id }) => id)] : step.needs;
    return needs.map((need) => this.#spoiledBy.get(need)).find((id) => id !== undefined);
  }
}
