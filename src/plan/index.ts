import type { Plan } from "../model/plan.ts";
import type { Request } from "../model/request.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import { draftPlan, finishPlan } from "./draft.ts";
import { createSession } from "./session.ts";

/** Plans a run. Throws a SplatError with every problem if it cannot run. */
export function planRun(tree: Tree, request: Request, world: World): Plan {
  const session = createSession(tree, request, world);
  return finishPlan(draftPlan(request.targets, session), session);
}
