import { basename } from "node:path";
import type { Context } from "../../context/context.ts";
import { nodesMatching } from "../../context/match-ids.ts";
import type { TreeIndex } from "../../context/tree-index.ts";
import { findNearMiss, nameKey, showName, WHAT_IF_KEYS } from "../../model/names.ts";
import { error, type Problem, warning } from "../../model/problem.ts";
import { type Setting, showAddress } from "../../model/setting.ts";
import { chainOf, declaredBy, type TreeNode } from "../../model/tree.ts";
import { listSome, nearest } from "../../util/text.ts";
import type { DraftStep } from "../draft-step.ts";
import type { PlanSession } from "../session.ts";
import { checkStepArgs } from "../step-args.ts";
import { whyBlocked, whyOverridden } from "./blocked-values.ts";
import { checkWhatIfSupport } from "./what-if.ts";

/** Reports command-line values and arguments that no selected step uses. */
export function checkUnusedValues(steps: readonly DraftStep[], session: PlanSession): Problem[] {
  const { request, treeIndex } = session;
  const problems: Problem[] = [];
  const seen = new Set<string>();
  const reported = new Set<string>();
  for (const setting of request.settings) {
    const address = JSON.stringify([setting.scope, nameKey(setting.name), setting.path]);
    const isRepeat = seen.has(address);
    seen.add(address);
    // A `STEP:` that matches nothing has been reported already.
    if (setting.scope !== undefined && nodesMatching(setting.scope, treeIndex).length === 0) continue;
    const problem =
      request.ignoreUnused || setting.mayBeUnused || isRepeat
        ? undefined
        : checkUsed(setting, steps, session);
    if (!problem) continue;
    problems.push(problem);
    reported.add(nameKey(setting.name));
  }
  for (const key of WHAT_IF_KEYS)
    if (!reported.has(key)) problems.push(...checkWhatIfSupport(key, steps, session));
  return [...problems, ...checkStepArgs(steps, session), ...unusedDotenvNames(steps, session)];
}

const lastContexts = new WeakMap<PlanSession, { step: DraftStep; context: Context }>();

/** Caches the last context: building one is linear in the step's names, and each name may ask for it. */
function contextOf(step: DraftStep, session: PlanSession): Context {
  const last = lastContexts.get(session);
  const context = last?.step === step ? last.context : step.context();
  lastContexts.set(session, { step, context });
  return context;
}

function takes(
  { instance, variant, planned: { binding } }: DraftStep,
  setting: Setting,
  treeIndex: TreeIndex,
): boolean {
  const key = nameKey(setting.name);
  const { declared, common } = treeIndex.names(instance.step);
  if (common.some((param) => param.key === key)) return setting.scope !== undefined || !treeIndex.uses(key);
  if (variant?.declaration.takesAnyName && setting.scope === instance.step.id) return true;
  const params = declared.get(key) ?? [];
  if (binding.action === "skip" || !params.every(({ onlyWith }) => onlyWith)) return params.length > 0;
  const names = [...binding.values.map(({ param }) => param.shown), ...binding.unset];
  return names.some((name) => nameKey(name) === key);
}

function checkUsed(setting: Setting, steps: readonly DraftStep[], session: PlanSession): Problem | undefined {
  const { treeIndex, root } = session;
  const key = nameKey(setting.name);
  const scoped = new Set(
    setting.scope === undefined ? [treeIndex.top] : nodesMatching(setting.scope, treeIndex),
  );
  const isInScope = (node: TreeNode): boolean => chainOf(node).some((link) => scoped.has(link));
  const nodes = new Set<TreeNode>();
  const reasons = new Set<string>();
  for (const step of steps) {
    if (!isInScope(step.instance.step)) continue;
    const narrowsMatrix = step.instance.cells.some(({ node, labels }) => labels.has(key) && isInScope(node));
    if (narrowsMatrix) return undefined;
    const chain = chainOf(step.instance.step);
    for (const node of chain) nodes.add(node);
    const isReferenced = chain.some((node) => treeIndex.refersTo(node, key));
    if (!isReferenced && !takes(step, setting, treeIndex)) continue;
    const reason = (isReferenced ? whyOverridden : whyBlocked)(setting, contextOf(step, session), root);
    if (reason === undefined) return undefined;
    reasons.add(reason);
  }
  const shown = `"${showAddress({ ...setting, name: showName(setting.name) })}"`;
  if (reasons.size > 0) {
    const hint = "Remove the value, or pass --ignore-unused.";
    return error(`${shown} would reach no step: ${[...reasons].slice(0, 2).join("; ")}`, { hint });
  }
  if ([...nodes].some((node) => node.kind === "group" && treeIndex.declares(node, key))) return undefined;
  return error(`no step of this run takes ${shown}`, { hint: unusedHint(setting.name, nodes, session) });
}

function unusedHint(
  name: string,
  selected: ReadonlySet<TreeNode>,
  { treeIndex, request }: PlanSession,
): string {
  const key = nameKey(name);
  const takers = [...treeIndex.nodes.values()].filter(
    (node) => treeIndex.declares(node, key) || treeIndex.refersTo(node, key),
  );
  const subcommand = takers
    .filter((node) => selected.has(node))
    .flatMap(declaredBy)
    .find((param) => nameKey(param.name) === key)?.onlyWith;
  if (subcommand) {
    return `The parameter applies only with ${showName(subcommand.name)}=${subcommand.values.join(" or ")}.`;
  }
  if (takers.length > 0) {
    return `"${showName(name)}" is a parameter of ${listSome(takers.map(({ id }) => id || "."))}. To ignore the value, pass --ignore-unused.`;
  }
  const spellings = (nodes: Iterable<TreeNode>): Iterable<string> => treeIndex.usedNames(nodes).values();
  const suggestion =
    nearest(showName(name), spellings(selected)) ??
    nearest(showName(name), spellings(treeIndex.nodes.values()));
  if (suggestion) return `Did you mean "${suggestion}"?`;
  const option = findNearMiss(showName(name), request.optionNames ?? []);
  return option
    ? `Did you mean splat's option --${option}?`
    : 'Run "splat STEP --help" to see a step\'s parameters, or "splat --help" for splat\'s options.';
}

function unusedDotenvNames(steps: readonly DraftStep[], { request, treeIndex }: PlanSession): Problem[] {
  const files = request.valuesFiles.filter(({ format }) => format === "dotenv");
  if (files.length === 0) return [];
  const nodes = new Set(steps.flatMap(({ instance }) => chainOf(instance.step)));
  const used = treeIndex.usedNames(nodes);
  return files.flatMap(({ path, settings }) => {
    const unused = settings.map(({ name }) => name).filter((name) => !used.has(nameKey(name)));
    if (unused.length === 0) return [];
    const hint = `To export a whole file for the tools that a step calls, write dotenv: ${basename(path)} in the step's entry.`;
    return [warning(`no step of this run takes ${listSome(unused)}`, { at: { file: path }, hint })];
  });
}
