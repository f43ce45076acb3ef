// The planner's API. Code outside plan/ imports nothing else from it.
import type { Plan } from "../model/plan.ts";
import type { Request } from "../model/request.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import { draftPlan, finishPlan } from "./draft.ts";
import { createSession } from "./session.ts";

export { createStepContext, splatInstance } from "./bind-step.ts";
export { type Draft, draftPlan, finishPlan } from "./draft.ts";
export type { DraftStep } from "./draft-step.ts";
export { buildGraph, selectedStepIds } from "./graph.ts";
export { createOverview } from "./overview.ts";
export { selectSteps } from "./select/select.ts";
export { defaultTasksOf, stepsPicked, TargetResolver } from "./select/targets.ts";
export { createSession, PlanSession, tidyProblems } from "./session.ts";

/** Plans a run. Throws a SplatError with every problem if it cannot run. */
export function planRun(tree: Tree, request: Request, world: World): Plan {
  const session = createSession(tree, request, world);
  return finishPlan(draftPlan(request.targets, session), session);
}
