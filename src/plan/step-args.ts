import type { Context } from "../context/context.ts";
import { addLayerValue, type ValuesByKey } from "../context/layers.ts";
import { listStepParams, NOTHING_DECLARED, takesRest } from "../context/params.ts";
import { createLayerValue, INNERMOST, type LayerValue } from "../context/precedence.ts";
import { error, type Problem, warning } from "../model/problem.ts";
import type { Variant } from "../model/tree.ts";
import { passArgs, readScriptArgs, type ScriptArgs } from "../splat/script-args.ts";
import { quoteArg } from "../util/text.ts";
import { whyOverridden } from "./checks/blocked-values.ts";
import type { StepInstance } from "./select/instance.ts";
import type { PlanSession } from "./session.ts";

const NO_ARGS: ScriptArgs = { values: [], unread: [], surplus: [] };

/** Whether a step accepts the arguments after `--`. As the only target, it does unless it is known to take none. */
export function acceptsArgs({ targeted, isOnlyTarget }: StepInstance, variant: Variant): boolean {
  const { parser, argsUnread } = variant.declaration;
  return targeted && (takesRest(variant) || (isOnlyTarget === true && Boolean(parser || argsUnread)));
}

/** Reads the arguments after `--` for one step. */
export function readStepArgs(
  instance: StepInstance,
  variant: Variant | undefined,
  session: PlanSession,
): ScriptArgs {
  const { id, step, cells, targeted, isOnlyTarget } = instance;
  const { restArgs } = session.request;
  if (!targeted || restArgs.length === 0 || (variant && !acceptsArgs(instance, variant))) return NO_ARGS;
  const params = listStepParams(step, variant, session.treeIndex.booleanNames);
  const script = { params, declaration: variant?.declaration ?? NOTHING_DECLARED };
  // An entry's `rest: true` asks for the arguments as they are.
  if (!variant || !isOnlyTarget || variant.entry.params?.some(({ rest }) => rest))
    return passArgs(restArgs, script);

  const { layers } = session.createContext({ id, node: step, cells, variant }, []).context;
  // In a script that takes the rest, a positional keeps a value from any layer. Otherwise an argument overrides it.
  const keeps = ({ source }: LayerValue) =>
    takesRest(variant) ? source !== "step-default" : source === "cli";
  return readScriptArgs(restArgs, script, {
    isFilled: ({ key }) => layers.visible(key).some(keeps),
    fillsImplicitPositions: session.tree.top.pipeline.commands === true,
  });
}

/** The values among a step's arguments, by name key, as the top of the command line's layer. */
export function toLayerValues({ values }: ScriptArgs, { request, world }: PlanSession): ValuesByKey {
  const byKey: ValuesByKey = new Map();
  const base = request.restArgsCwd ?? world.cwd;
  for (const [position, { param, value, typedAs }] of values.entries()) {
    const setting = { name: param.name, path: [], value, typedAs };
    addLayerValue(byKey, createLayerValue(setting, { source: "cli", depth: INNERMOST, position, base }));
  }
  return byKey;
}

/** Reports the arguments after `--` that no target accepts, that a step has no room for, or that `with` overrides. */
export function checkStepArgs(steps: readonly StepWithArgs[], session: PlanSession): Problem[] {
  if (session.request.restArgs.length === 0) return [];
  const accepting = steps.filter(({ instance, variant }) =>
    (variant ? [variant] : instance.step.variants).some((one) => acceptsArgs(instance, one)),
  );
  const results = accepting.map((step) => checkOneStep(step, session));
  if (results.some((problems) => problems.length === 0)) return [];
  if (results.length > 0) return results.flat();
  const targets = steps.flatMap(({ instance }) => (instance.targeted ? `"${instance.id}"` : []));
  const subject = targets.length === 1 ? `${targets[0]} does not accept` : "none of the targets accepts";
  const hint =
    'Remove the arguments after "--". A step accepts arguments if its script reads them, or if a parameter has "rest: true".';
  return [error(`${subject} arguments`, { hint })];
}

interface StepWithArgs {
  instance: StepInstance;
  variant?: Variant;
  context(): Context;
}

function checkOneStep({ instance, variant, context }: StepWithArgs, session: PlanSession): Problem[] {
  const { values, surplus, skipped } = readStepArgs(instance, variant, session);
  const step = instance.id;
  if (surplus.length > 0) {
    const hint = `Run splat ${quoteArg(step)} --help to see the step's parameters.`;
    return [
      error(`the script has no parameter for the argument ${quoteArg(surplus[0] as string)}`, { step, hint }),
    ];
  }
  const problems = values.flatMap(({ param, value }) => {
    const reason = whyOverridden({ name: param.name, path: [], value }, context(), session.root);
    if (!reason) return [];
    const hint = "Remove the argument, or change the pinned value.";
    return error(`the argument for "${param.shown}" would not reach the script: ${reason}`, { step, hint });
  });
  if (!skipped) return problems;
  const message = `the arguments leave -${skipped.name} empty, but on its own the script would fill it by position`;
  const hint = `Write -${skipped.name} VALUE, or set "commands: true" in pipeline.yaml to fill positions first.`;
  return [...problems, warning(message, { step, hint })];
}
