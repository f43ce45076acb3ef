import type { RunResult } from "../../model/events.ts";
import type { Binding, Outputs, Plan, PlannedStep, UpstreamState } from "../../model/plan.ts";
import type { Job } from "../../model/workflow.ts";
import type { JobPartition } from "./partition.ts";

/** The whole plan, without the problems of other jobs' steps, whose secrets this machine does not have. */
export function planForJob(job: Job, partition: JobPartition): Plan {
  const others = partition.jobs.filter((other) => other !== job).flatMap(({ steps }) => steps);
  const otherIds = new Set(others.map(({ id }) => id));
  return partition.plan((problem) =>
    problem.step !== undefined && otherIds.has(problem.step) ? [] : problem,
  );
}

export interface JobPlan {
  plan: Plan;
  /** The final binding of each step, by id. */
  bindings: ReadonlyMap<string, Binding>;
}

/** Narrows the plan to a job's own steps, continuing from the state that the earlier jobs left. */
export function narrowToJob(job: Job, whole: Plan, upstream: UpstreamState, received: Outputs): JobPlan {
  const own = new Set(job.steps.map(({ id }) => id));
  const all = new Map(whole.steps.map((step) => [step.id, step]));
  const bindings = new Map(job.steps.map(({ id, binding }) => [id, binding]));
  const steps = job.steps.map((step): PlannedStep => {
    const { id, needs, absentNeeds = [], rebind } = step;
    return {
      ...step,
      needs: needs.filter((need) => own.has(need)),
      absentNeeds: [...absentNeeds, ...needs.flatMap((need) => (own.has(need) ? [] : (all.get(need) ?? [])))],
      rebind:
        rebind &&
        ((written) => {
          const binding = rebind(new Map([...received, ...written]));
          bindings.set(id, binding);
          return binding;
        }),
    };
  });
  const layout = { ...whole.layout, children: steps };
  return { plan: { ...whole, steps, layout, upstream: upstream }, bindings };
}

/** The state that a job hands on: the run's failures so far, and whether it was interrupted. */
export function stateAfterJob(
  job: Job,
  upstream: UpstreamState,
  { failures, steps, interruptedBy }: RunResult,
): UpstreamState {
  if (!interruptedBy) return { ...failures, isHalted: upstream.isHalted };
  const interrupted = steps.find(({ status }) => status === "interrupted")?.id ?? `the job ${job.name}`;
  return { ...failures, failure: failures.failure ?? `${interrupted} was interrupted`, isHalted: true };
}

/**
 * Combines the states of the jobs that this one needs. A job that left no record never ran splat, which fails
 * the run.
 */
export function stateBeforeJob(job: Job, recordOf: (job: Job) => UpstreamState | undefined): UpstreamState {
  const states = job.needs.flatMap((needed) => recordOf(needed) ?? []);
  const silent = job.needs.find((needed) => !recordOf(needed));
  const silence = silent && `the job ${silent.name} sent no results`;
  return {
    failure: states.find(({ failure }) => failure)?.failure ?? silence,
    isHalted: silent !== undefined || states.some(({ isHalted }) => isHalted),
    spoiled: [...new Map(states.flatMap(({ spoiled }) => spoiled))],
    reached: [...new Set(states.flatMap(({ reached }) => reached))],
  };
}
