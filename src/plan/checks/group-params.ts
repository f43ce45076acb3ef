import { ValueError } from "../../context/unresolved.ts";
import type { Problem } from "../../model/problem.ts";
import { type Group, groupsAround, stepsIn } from "../../model/tree.ts";
import { howToGive, missingValue } from "../../splat/bind-values.ts";
import { resolveExclusive } from "../../splat/exclusive.ts";
import { resolveParam } from "../../splat/filter.ts";
import type { DraftStep } from "../draft-step.ts";
import type { PlanSession } from "../session.ts";

/** Checks the parameters that a group declares but none of its running steps does. The steps check the rest. */
export function checkGroupParams(steps: readonly DraftStep[], session: PlanSession): Problem[] {
  const taken = new Map<Group, { first: DraftStep; keys: Set<string> }>();
  for (const step of steps) {
    if (step.planned.binding.action === "skip") continue;
    for (const group of groupsAround(step.instance.step)) {
      if (!group.entry.params?.length) continue;
      const known = taken.get(group) ?? { first: step, keys: new Set() };
      for (const { key } of session.treeIndex.names(step.instance.step).params) known.keys.add(key);
      taken.set(group, known);
    }
  }
  return [...taken].flatMap(([group, { first, keys }]) => checkGroup(group, first, keys, session));
}

function checkGroup(
  group: Group,
  first: DraftStep,
  taken: ReadonlySet<string>,
  session: PlanSession,
): Problem[] {
  const { treeIndex, converter, root } = session;
  const params = treeIndex.names(group).params.filter(({ key }) => !taken.has(key));
  if (params.length === 0) return [];
  const context = first.context();
  const resolvedParams = params.map((param) =>
    resolveParam({ ...param, default: undefined }, context, converter),
  );

  const problems: Problem[] = [];
  const findResolved = (key: string): (typeof resolvedParams)[number] | undefined =>
    resolvedParams.find(({ param }) => param.key === key);
  const losers = resolveExclusive(group.entry.exclusive ?? [], findResolved, root, problems);
  for (const resolved of resolvedParams) {
    const { param, winner, value, unresolved } = resolved;
    if (losers.has(resolved)) continue;
    // A default may refer to a name that only the steps declaring the parameter are given.
    const isUnusedDefault =
      winner?.source === "default" && unresolved instanceof ValueError && unresolved.problem.missing;
    // A resumed run does not ask again for a secret that none of its steps declares.
    const isUnneededSecret =
      unresolved instanceof ValueError &&
      unresolved.problem.missing &&
      unresolved.problem.about === param.key;
    if (unresolved instanceof ValueError && !isUnusedDefault && !isUnneededSecret)
      problems.push(unresolved.problem);
    if (unresolved || !param.required || (value !== undefined && value !== null)) continue;
    // If some step of the group declares the name, it is required only in runs that include that step.
    const takes = stepsIn(group).some((step) => treeIndex.declares(step, param.key));
    if (!takes && !context.layers.barrier(param.key)) {
      problems.push(missingValue(param, { at: param.at, hint: howToGive([param], session) }));
    }
  }
  return problems;
}
