import type { Context } from "../../context/context.ts";
import { LAYERS, type LayerValue } from "../../context/precedence.ts";
import { isUnresolved, tryResolve } from "../../context/unresolved.ts";
import { isWhatIfName, nameKey, showName } from "../../model/names.ts";
import { describeOrigin } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import { depthOf } from "../../model/tree.ts";
import { parseBoolean, rawText, toText } from "../../model/value.ts";
import { listSome } from "../../util/text.ts";
import type { DraftStep } from "../draft-step.ts";
import type { PlanSession } from "../session.ts";
import { whyBlocked } from "./blocked-values.ts";

/** How one step is affected by `what-if` or `dry-run`. */
interface WhatIfState {
  id: string;
  /** The highest value that is not scoped to this step alone. */
  layerValue?: LayerValue;
  isTrue: boolean;
  takesIt: boolean;
}

/** Rejects a what-if run if a selected step would ignore it and really run. */
export function checkWhatIfSupport(
  key: string,
  steps: readonly DraftStep[],
  session: PlanSession,
): Problem[] {
  const isSet = [...session.layers.values()].some((layerValues) => layerValues.has(key));
  const isConfigured = session.files.configSettings().some(({ name }) => nameKey(name) === key);
  if (!isSet && !isConfigured && !session.treeIndex.namesFromVariables.has(key)) return [];

  const running = steps.filter(({ planned }) => planned.binding.action === "run" || planned.rebind);
  const states = running.map((step) => whatIfState(key, step, session));
  // A variable is set for the whole run, whichever step's parameter names it.
  const byVariable = states.find(({ layerValue, isTrue }) => isTrue && layerValue?.source === "env");
  const effective = (own: WhatIfState): WhatIfState =>
    byVariable && (own.layerValue?.layer ?? 0) < LAYERS.env ? byVariable : own;
  const real = states.filter((state) => !state.takesIt && effective(state).isTrue);
  const layerValue = real[0] && effective(real[0]).layerValue;
  if (!layerValue) return [];

  const shown = showName(layerValue.setting.name);
  const asked = `"${shown}" from ${describeOrigin(layerValue, session.root)}`;
  const hint = `To see the plan, pass --dry-run. To set it for only some steps, write STEP:${shown}=true.`;
  const message = `${asked} does not reach ${listSome(real.map(({ id }) => id))}, which would really run`;
  return [error(message, { at: layerValue.at, unquotable: true, hint })];
}

function whatIfState(key: string, step: DraftStep, session: PlanSession): WhatIfState {
  const { id, step: node } = step.instance;
  const context = step.context();
  const layerValue = context.layers.all(key).find((one) => isForAll(one, depthOf(node)));
  const isDeclared = context.layers.param(key) !== undefined;
  const getsIt =
    isDeclared && !whyBlocked({ name: key, path: [], value: rawText("true") }, context, session.root);
  return { id, layerValue, isTrue: isTrue(layerValue, context), takesIt: getsIt || receivesWhatIf(step) };
}

function isForAll({ source, depth, layer, setting }: LayerValue, ownDepth: number): boolean {
  if (setting.scope !== undefined || layer > LAYERS.cli) return false;
  return layer === LAYERS.values ? depth < ownDepth : source !== "output" && source !== "step-default";
}

function isTrue(layerValue: LayerValue | undefined, context: Context): boolean {
  const sourced = layerValue && tryResolve(() => context.resolve([layerValue]));
  return !isUnresolved(sourced) && sourced?.raw.kind === "text" && parseBoolean(sourced.raw.text) === true;
}

/** The step may get the value under the other name: `with: { what-if: "${dry-run}" }`. */
function receivesWhatIf({ planned: { binding } }: DraftStep): boolean {
  const values = binding.action === "run" ? binding.values : [];
  return values.some(
    ({ param, sent, value }) => sent && isWhatIfName(param.key) && parseBoolean(toText(value)),
  );
}
