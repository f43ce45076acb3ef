import type { Problem } from "../model/problem.ts";
import { type Group, groupsAround, stepsIn } from "../model/tree.ts";
import { claimOf } from "./bind/claim.ts";
import { weighExclusive } from "./bind/exclusive.ts";
import { howToGive, missingValue } from "./bind/values.ts";
import { Unresolvable } from "./context/offer.ts";
import type { DraftStep } from "./draft.ts";
import { allParamsOf } from "./params.ts";
import type { Scene } from "./scene.ts";

/** Checks the names that a group declares and that none of its running steps takes; those check the others. */
export function checkGroupRules(steps: readonly DraftStep[], scene: Scene): Problem[] {
  const taken = new Map<Group, { first: DraftStep; keys: Set<string> }>();
  for (const step of steps) {
    if (step.planned.binding.action === "skip") continue;
    for (const group of groupsAround(step.unit.step)) {
      if (!group.entry.params?.length) continue;
      const known = taken.get(group) ?? { first: step, keys: new Set() };
      for (const { key } of allParamsOf(step.unit.step, scene.catalog)) known.keys.add(key);
      taken.set(group, known);
    }
  }
  return [...taken].flatMap(([group, { first, keys }]) => checkGroup(group, first, keys, scene));
}

function checkGroup(group: Group, first: DraftStep, taken: ReadonlySet<string>, scene: Scene): Problem[] {
  const { catalog, acceptor, root } = scene;
  const params = allParamsOf(group, catalog).filter(({ key }) => !taken.has(key));
  if (params.length === 0) return [];
  const context = first.context();
  const claims = params.map((param) => claimOf({ ...param, default: undefined }, context, acceptor));

  const problems: Problem[] = [];
  const claimFor = (key: string): (typeof claims)[number] | undefined =>
    claims.find(({ param }) => param.key === key);
  const losers = weighExclusive(group.entry.exclusive ?? [], claimFor, root, problems);
  for (const claim of claims) {
    const { param, winner, value, obstacle } = claim;
    if (losers.has(claim)) continue;
    // A default may refer to what only the steps that take it are given.
    const isMoot =
      winner?.source === "default" && obstacle instanceof Unresolvable && obstacle.problem.missing;
    // A resumed run does not ask again for a secret that none of its steps takes.
    const isOwed =
      obstacle instanceof Unresolvable && obstacle.problem.missing && obstacle.problem.about === param.key;
    if (obstacle instanceof Unresolvable && !isMoot && !isOwed) problems.push(obstacle.problem);
    if (obstacle || !param.required || (value !== undefined && value !== null)) continue;
    // Where some of its steps take the name, it is required only of the runs that have one of them.
    const takes = stepsIn(group).some((step) =>
      allParamsOf(step, catalog).some(({ key }) => key === param.key),
    );
    if (!takes && !context.offers.barrier(param.key)) {
      problems.push(missingValue(param, { at: param.at, hint: howToGive([param], scene) }));
    }
  }
  return problems;
}
