import type { Context, StepContext } from "../context/context.ts";
import { Interpolator } from "../context/interpolator.ts";
import { listStepParams } from "../context/params.ts";
import type { LayerValue } from "../context/precedence.ts";
import { PendingOutput, ValueError } from "../context/unresolved.ts";
import { evaluateWhen } from "../context/when/index.ts";
import { type Entry, nearestSetting } from "../model/entry.ts";
import { nameKey } from "../model/names.ts";
import type { Binding, Launch, Policy } from "../model/plan.ts";
import { error, isError, type Problem } from "../model/problem.ts";
import { showTemplate } from "../model/references.ts";
import { entriesAround, type Variant } from "../model/tree.ts";
import { type SplatResult, splatStep } from "../splat/splat-step.ts";
import { AbsentScript, checkLateKeys, chooseVariant, isChosenByValue } from "./choose-script.ts";
import type { StepInstance } from "./select/instance.ts";
import type { PlanSession } from "./session.ts";
import { acceptsArgs, readStepArgs, toLayerValues } from "./step-args.ts";

export interface BoundStep {
  binding: Binding;
  variant?: Variant;
  context: Context;
  /** The step must be bound again just before it starts. */
  isProvisional: boolean;
  /** It is not yet known whether the step runs at all. */
  mayChange: boolean;
  missingVenv?: Problem;
}

export type OutputLookup = (key: string) => LayerValue[];

export function createStepContext(
  instance: StepInstance,
  variant: Variant | undefined,
  outputs: OutputLookup,
  session: PlanSession,
  problems: Problem[],
): StepContext {
  const argValues = toLayerValues(readStepArgs(instance, variant, session), session);
  const extra = (key: string): LayerValue[] => [...outputs(key), ...(argValues.get(key) ?? [])];
  return session.createContext(
    { id: instance.id, node: instance.step, cells: instance.cells, variant, extra },
    problems,
  );
}

/** Decides whether a step runs, which script it runs, and with which values. */
export function bindStep(
  instance: StepInstance,
  outputs: OutputLookup,
  session: PlanSession,
  problems: Problem[],
): BoundStep {
  // An output may still choose a different script from the expected one.
  const variant = isChosenByValue(instance.step) && !instance.isPickedByPath ? undefined : instance.variant;
  return bindVariant(
    instance,
    variant && withUndeclaredNames(variant, instance, session),
    outputs,
    session,
    problems,
  );
}

/** A script with dynamic parameters takes each name that the command line gives to it alone. */
function withUndeclaredNames(
  variant: Variant,
  { step }: StepInstance,
  { request, treeIndex }: PlanSession,
): Variant {
  const { declaration } = variant;
  if (!declaration.takesAnyName) return variant;
  const declared = new Set(listStepParams(step, variant, treeIndex.booleanNames).map(({ key }) => key));
  const given = request.settings.filter(
    ({ scope, name }) => scope === step.id && !declared.has(nameKey(name)),
  );
  const added = new Map(given.map(({ name }) => [nameKey(name), { name, at: step.at }]));
  return { ...variant, declaration: { ...declaration, params: [...declaration.params, ...added.values()] } };
}

function bindVariant(
  instance: StepInstance,
  variant: Variant | undefined,
  outputs: OutputLookup,
  session: PlanSession,
  problems: Problem[],
): BoundStep {
  const stepContext = createStepContext(instance, variant, outputs, session, problems);
  const { context } = stepContext;
  const { failed, waiting, readsDisk } = evaluateWhen(
    instance.step,
    variant?.entry ?? instance.step.entry,
    context,
    session.world,
    problems,
  );
  const skip = (reason: string): BoundStep => {
    return {
      binding: { action: "skip", reason },
      variant,
      context,
      isProvisional: readsDisk,
      mayChange: readsDisk,
    };
  };
  if (failed !== undefined) return skip(`when: ${failed}`);
  const mayChange = readsDisk || waiting.length > 0;

  if (!variant) {
    const chosen = chooseVariant(instance.step, context, session);
    if (chosen instanceof AbsentScript) return skip(chosen.reason);
    if (chosen instanceof ValueError) {
      problems.push(chosen.problem);
      return skip(chosen.problem.message);
    }
    if (!(chosen instanceof PendingOutput)) return bindVariant(instance, chosen, outputs, session, problems);
    problems.push(...checkLateKeys(instance.step));
    const binding = { ...unknownScript(instance), undecided: describeWaiting([...waiting, chosen]) };
    return { binding, context, isProvisional: true, mayChange: true };
  }

  const faults = variant.declaration.problems?.filter(isError) ?? [];
  problems.push(...faults);
  if (faults.length > 0) return skip("the step's script cannot be read");
  const warnings = variant.declaration.problems?.filter(({ showOnRun }) => showOnRun) ?? [];
  problems.push(...warnings.filter(({ wantsParams }) => !(wantsParams && variant.entry.params)));
  const prepared = splatInstance(instance, variant, stepContext, session, problems);
  const waitsFor = [...waiting, ...prepared.waiting];
  const binding =
    waitsFor.length > 0 ? { ...prepared.launch, undecided: describeWaiting(waitsFor) } : prepared.launch;
  const { missingVenv } = prepared;
  const isProvisional = mayChange || waitsFor.length > 0 || missingVenv !== undefined;
  return { binding, variant, context, isProvisional, mayChange, missingVenv };
}

export function splatInstance(
  instance: StepInstance,
  variant: Variant,
  stepContext: StepContext,
  session: PlanSession,
  problems: Problem[],
): SplatResult {
  const { id, step } = instance;
  const { request, tree } = session;
  const restArgs = acceptsArgs(instance, variant) ? request.restArgs : [];
  const { values, unread } = readStepArgs(instance, variant, session);
  const typed = [
    ...(tree.top.pipeline.commands ? request.settings : []),
    ...values.map(({ param }) => param),
  ];
  const args = { all: restArgs, unread, typedOrder: typed.map(({ name }) => nameKey(name)) };
  return splatStep({ ...stepContext, id, step, variant, args }, session, problems);
}

function describeWaiting(waiting: readonly PendingOutput[]): string {
  return `waits for ${[...new Set(waiting.map(({ name, producer }) => `${name} from ${producer}`))].join(", ")}`;
}

function unknownScript({ step }: StepInstance): Launch {
  const written = step.script?.value;
  return {
    action: "run",
    helpers: [],
    cwd: step.pipeline.root,
    values: [],
    unset: [],
    inherited: [],
    excluded: [],
    entryVariables: {},
    withheld: [],
    restArgs: [],
    invocation: { argv: [written?.kind === "template" ? showTemplate(written.parts) : step.id], env: {} },
  };
}

export function createPolicy(instance: StepInstance, own: Entry): Policy {
  const entries = entriesAround(instance.step, own);
  const marked = entries.findIndex(({ always }) => always);
  return {
    alwaysWithin: nearestSetting(entries, "always") ? instance.groups[Math.max(0, marked - 1)] : undefined,
    allowFailure: nearestSetting(entries, "allowFailure") ?? false,
    retries: nearestSetting(entries, "retries"),
    timeoutMs: nearestSetting(entries, "timeoutMs"),
    interactive: nearestSetting(entries, "interactive") ?? false,
    share: nearestSetting(entries, "share") ?? false,
  };
}

export function confirmQuestion(
  instance: StepInstance,
  own: Entry,
  context: Context,
  problems: Problem[],
): string | undefined {
  const written = nearestSetting(entriesAround(instance.step, own), "confirm");
  if (!written) return undefined;
  const interpolator = new Interpolator(context, problems);
  const question = interpolator.text("confirm", written);
  for (const { name } of interpolator.waiting) {
    const message = `"confirm" is asked before anything runs, so it cannot wait for the output "${name}"`;
    problems.push(error(message, { at: written.at, hint: "Remove that reference from the question." }));
  }
  return question ?? `Run ${instance.id}?`;
}
