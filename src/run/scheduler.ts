import type { Outcome } from "../model/events.ts";
import { mayRun, type Plan, type PlannedStep } from "../model/plan.ts";
import { FailureTracker } from "./failure-tracker.ts";
import { Order } from "./ready-steps.ts";

const INTERRUPTED = "the run was interrupted";

/**
 * Decides what may start, with no process and no clock. Every step follows the same path, whether or not it
 * runs: `take` returns it, `admit` is called when it has a slot, and `end` receives its outcome.
 */
export class Scheduler {
  readonly #order: Order;
  readonly #keepGoing: boolean;
  readonly #positions: Map<PlannedStep, number>;
  #ready: PlannedStep[];
  /** The steps that have been taken and have not ended. */
  readonly #active = new Set<PlannedStep>();
  #isInteractiveActive = false;
  readonly failures: FailureTracker;
  #exitCode: number | undefined;
  #interrupted = false;
  #abandoned = false;

  constructor(plan: Pick<Plan, "steps" | "layout" | "upstream">, keepGoing: boolean) {
    this.#order = new Order(plan);
    this.#keepGoing = keepGoing;
    this.failures = new FailureTracker(plan.upstream);
    this.#positions = new Map(plan.steps.map((step, position) => [step, position]));
    this.#ready = this.#order.first();
  }

  /** The code of the first step that failed, or 0. */
  get exitCode(): number {
    return this.#exitCode ?? 0;
  }

  positionOf(step: PlannedStep): number {
    return this.#positions.get(step) ?? 0;
  }

  /** The steps that are ready, in the plan's order. An interactive step is always taken alone. */
  take(): PlannedStep[] {
    if (this.#isInteractiveActive) return [];
    this.#ready.sort((one, other) => this.positionOf(one) - this.positionOf(other));
    const interactiveAt = this.#ready.findIndex((step) => step.policy.interactive && mayRun(step));
    let count = interactiveAt === -1 ? this.#ready.length : interactiveAt;
    if (interactiveAt === 0 && this.#active.size === 0) {
      this.#isInteractiveActive = true;
      count = 1;
    }
    const taken = this.#ready.splice(0, count);
    for (const step of taken) this.#active.add(step);
    return taken;
  }

  /** Returns why the step must not start, if so. Otherwise marks its groups as reached. */
  admit(step: PlannedStep): { refusal?: string } {
    const refusal = this.#refusal(step);
    if (refusal !== undefined) return { refusal };
    this.failures.reach(step);
    return {};
  }

  /** May be called before `end`, so that nothing new starts while a failed step's processes are terminated. */
  fail(step: PlannedStep, exitCode: number): void {
    this.#exitCode ??= exitCode;
    this.failures.fail(step);
  }

  end(step: PlannedStep, outcome: Outcome): void {
    if (outcome.status === "failed" && !outcome.allowed) this.fail(step, outcome.exitCode);
    else this.failures.propagate(step);
    this.#active.delete(step);
    this.#isInteractiveActive = false;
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
    const { failure } = this.failures;
    if (failure && confirm !== undefined)
      return `${failure}, and a step with confirm never runs after a failure`;
    if (alwaysWithin !== undefined && this.failures.hasReached(alwaysWithin)) return undefined;
    if (this.#interrupted) return INTERRUPTED;
    if (!this.#keepGoing) return failure;
    const need = this.failures.failedNeed(step);
    return need === undefined ? undefined : `it needs ${need}, which failed`;
  }
}
