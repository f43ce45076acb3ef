import type { Plan, PlannedStep } from "../../model/plan.ts";
import type { Problem } from "../../model/problem.ts";
import { entriesOf } from "../../model/tree.ts";
import type { Job } from "../../model/workflow.ts";
import { type Draft, type DraftStep, draftPlan, finishPlan, type PlanSession } from "../../plan/index.ts";
import { splitIntoJobs } from "./job-graph.ts";

/**
 * A run split into jobs. Each machine drafts the whole run, so that values and outputs resolve as they do
 * locally.
 */
export class JobPartition {
  readonly session: PlanSession;
  readonly jobs: Job[];
  readonly #draft: Draft;
  readonly #drafted: Map<PlannedStep, DraftStep>;

  constructor(session: PlanSession) {
    this.session = session;
    this.#draft = draftPlan(session.request.targets, session);
    this.#drafted = new Map(this.#draft.steps.map((step) => [step.planned, step]));
    this.jobs = splitIntoJobs(this.#draft.layout, {
      isIn: (step) => !this.drafted(step).isLeftOut,
      hasArtifacts: (step) =>
        entriesOf(this.drafted(step).instance.step).some(({ artifacts }) => artifacts?.length),
    });
  }

  drafted(step: PlannedStep): DraftStep {
    return this.#drafted.get(step) as DraftStep;
  }

  /** The whole plan. `filter` keeps, changes or drops each problem for this machine. Throws a SplatError. */
  plan(filter: (problem: Problem) => Problem | []): Plan {
    return finishPlan({ ...this.#draft, problems: this.#draft.problems.flatMap(filter) }, this.session);
  }
}
