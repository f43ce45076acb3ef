import type { Context } from "../context/context.ts";
import type { Binding, Outputs, PlannedStep, StepName } from "../model/plan.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import { groupsAround, type Variant } from "../model/tree.ts";
import {
  bindStep,
  confirmQuestion,
  createPolicy,
  createStepContext,
  type OutputLookup,
} from "./bind-step.ts";
import type { OutputTracker } from "./outputs.ts";
import type { StepInstance } from "./select/instance.ts";
import type { PlanSession } from "./session.ts";

export interface DraftStep {
  instance: StepInstance;
  planned: PlannedStep;
  variant?: Variant;
  /** `--skip`, `--from` or `--shard` removes the step from the run. */
  isLeftOut: boolean;
  outputs: OutputLookup;
  /** Built on demand, so that a large plan does not hold a context for each step. */
  context(): Context;
}

const ALREADY_PASSED = "it already passed";

interface StepPlacement {
  needs: readonly string[];
  absent: readonly StepName[] | undefined;
  leftOut: string | undefined;
  isElsewhere: boolean;
  flow: OutputTracker;
}

export function draftStep(
  instance: StepInstance,
  { needs, absent, leftOut, isElsewhere, flow }: StepPlacement,
  session: PlanSession,
  problems: Problem[],
): DraftStep {
  const { id, step } = instance;
  const written = session.request.passed?.get(id);
  const reason = written ? ALREADY_PASSED : leftOut;
  const { entry } = instance.variant ?? step;
  const policy = createPolicy(instance, entry);
  const outputsAt = (soFar?: Outputs) => flow.lookupFor(instance, policy.alwaysWithin !== undefined, soFar);
  const outputs = outputsAt();

  const own: Problem[] = [];
  const bound = reason === undefined ? bindStep(instance, outputs, session, own) : undefined;
  const binding = bound?.binding ?? { action: "skip", reason: reason ?? "" };
  const mayRun = bound !== undefined && (binding.action === "run" || bound.mayChange);
  if (mayRun) policy.confirm = confirmQuestion(instance, entry, bound.context, own);
  if (bound?.missingVenv && needs.length === 0) own.push(bound.missingVenv);
  for (const problem of own) problems.push({ ...problem, step: id });

  if (entry.outputs?.length && (mayRun || !bound)) {
    const isOptional = policy.allowFailure || bound?.mayChange === true;
    flow.addProducer({ instance, leftOut: reason, written, isOptional, isElsewhere }, entry.outputs);
  }
  const variant = bound?.variant ?? instance.variant;
  const planned: PlannedStep = {
    kind: "step",
    id,
    groups: instance.groups,
    description: entry.description ?? variant?.declaration.description,
    at: step.at,
    root: step.pipeline.root,
    because: instance.because,
    needs,
    absentNeeds: absent,
    localId: localIdOf(instance),
    hasSources: mayRun && (variant ? [variant] : step.variants).some((one) => one.entry.sources),
    policy,
    outputs: entry.outputs?.map(({ value }) => value) ?? [],
    binding,
    rebind: bound?.isProvisional ? (soFar) => rebindStep(instance, outputsAt(soFar), session) : undefined,
  };
  return {
    instance,
    planned,
    variant,
    isLeftOut: leftOut !== undefined,
    outputs,
    context: () => createStepContext(instance, variant, outputs, session, []).context,
  };
}

export function localIdOf({ id, step, groups }: StepInstance): string {
  const mount = groups[groupsAround(step).findIndex(({ pipeline }) => pipeline === step.pipeline)];
  return mount ? id.slice(mount.length + 1) : id;
}

function rebindStep(instance: StepInstance, outputs: OutputLookup, session: PlanSession): Binding {
  const problems: Problem[] = [];
  const { binding, missingVenv } = bindStep(instance, outputs, session, problems);
  if (missingVenv) problems.push(missingVenv);
  const errors = problems
    .filter(isError)
    .map((problem) => session.secrets.maskProblem({ ...problem, step: instance.id }));
  if (errors.length > 0) throw new SplatError(errors);
  return binding.action === "run" ? { ...binding, secrets: [...session.secrets.texts] } : binding;
}
