import { nameKey, showName } from "../model/names.ts";
import type { Plan } from "../model/plan.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import { type Draft, draft } from "./draft.ts";
import { Scene } from "./scene.ts";

/** Checks a request against a tree, whole. Throws a SplatError with every problem if it cannot run. */
export function planRun(tree: Tree, request: Request, world: World): Plan {
  const scene = sceneOf(tree, request, world);
  return planOf(draft(request.targets, scene), scene);
}

/** Throws a SplatError if the draft has errors. */
export function planOf({ steps, layout, problems }: Draft, scene: Scene): Plan {
  const all = presentable([...scene.tree.problems, ...scene.problems, ...problems], scene);
  if (all.some(isError)) throw new SplatError(all);
  return {
    root: scene.root,
    steps: steps.map(({ planned }) => planned),
    layout,
    secrets: [...scene.secrets.texts],
    secretNames: scene.secrets.names,
    offered: offeredNames(scene),
    warnings: all,
  };
}

/** Entries with mistakes in them are partly read, so planning on would report what is not wrong. */
export function sceneOf(tree: Tree, request: Request, world: World): Scene {
  if (tree.problems.some(isError)) throw new SplatError(tree.problems);
  return new Scene(tree, request, world);
}

/** Each problem once, with no secret in it. */
export function presentable(problems: readonly Problem[], { secrets }: Scene): Problem[] {
  const distinct = new Map(problems.map((one) => [JSON.stringify([one.step, one.message, one.at]), one]));
  return [...distinct.values()].map((problem) => secrets.maskProblem(problem));
}

function offeredNames({ layers, catalog }: Scene): Map<string, string> {
  const offers = [...(layers.get(catalog.top)?.values() ?? [])].flatMap((forName) => forName.slice(0, 1));
  return new Map(offers.map(({ setting }) => [nameKey(setting.name), showName(setting.name)]));
}
