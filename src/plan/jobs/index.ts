import type { Plan, PlannedStep } from "../../model/plan.ts";
import type { Problem } from "../../model/problem.ts";
import type { Job } from "../../model/workflow.ts";
import { type Draft, type DraftStep, draft } from "../draft.ts";
import { planOf } from "../index.ts";
import { entriesOf } from "../mentions.ts";
import type { Scene } from "../scene.ts";
import { jobsOf } from "./graph.ts";

/** A run cut into jobs. Each machine drafts all of it, so that values and outputs come out as they do locally. */
export class Division {
  readonly scene: Scene;
  readonly jobs: Job[];
  readonly #draft: Draft;
  readonly #drafted: Map<PlannedStep, DraftStep>;

  constructor(scene: Scene) {
    this.scene = scene;
    this.#draft = draft(scene.request.targets, scene);
    this.#drafted = new Map(this.#draft.steps.map((step) => [step.planned, step]));
    this.jobs = jobsOf(this.#draft.layout, {
      isIn: (step) => !this.drafted(step).isLeftOut,
      hasArtifacts: (step) =>
        entriesOf(this.drafted(step).unit.step).some(({ artifacts }) => artifacts?.length),
    });
  }

  drafted(step: PlannedStep): DraftStep {
    return this.#drafted.get(step) as DraftStep;
  }

  /** The whole plan. `judge` gives what becomes of each problem on this machine. Throws a SplatError. */
  plan(judge: (problem: Problem) => Problem | []): Plan {
    return planOf({ ...this.#draft, problems: this.#draft.problems.flatMap(judge) }, this.scene);
  }
}
