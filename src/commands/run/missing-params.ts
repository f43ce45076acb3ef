import { indexTree } from "../../context/tree-index.ts";
import { parseCellId } from "../../model/cell.ts";
import type { ParamOverview } from "../../model/overview.ts";
import { isError, type Problem, SplatError } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import { rawText } from "../../model/value.ts";
import type { World } from "../../model/world.ts";
import { createOverview, planRun } from "../../plan/index.ts";

/** A required parameter without a value, which a prompt can ask for. */
export interface MissingParam {
  param: Pick<ParamOverview, "key" | "name" | "type" | "items" | "choices" | "description" | "secret">;
  /** The ids of the steps that lack it. */
  steps: string[];
  /** The steps that get the answer, if others have their own value to keep. If undefined, all steps get it. */
  scopes?: string[];
}

export type Answer = Pick<Setting, "value" | "typedAs">;

export function planErrors(tree: Tree, request: Request, world: World): Problem[] {
  try {
    planRun(tree, request, world);
    return [];
  } catch (thrown) {
    if (thrown instanceof SplatError) return thrown.problems.filter(isError);
    throw thrown;
  }
}

/** The first parameter to ask for. Undefined if there is any error that an answer would not fix. */
export function findMissingParam(tree: Tree, request: Request, world: World): MissingParam | undefined {
  const errors = planErrors(tree, request, world);
  if (errors.length === 0 || !errors.every(({ missing, about }) => missing && about)) return undefined;
  const keys = new Set(errors.map(({ about }) => about as string));

  // Tries dummy values first, since an answer cannot fix a name that `withhold` blocks, or a missing `${site.port}`.
  const trial = [...keys].map((name): Setting => ({ name, path: [], value: rawText("1") }));
  const left = planErrors(tree, { ...request, settings: [...request.settings, ...trial] }, world);
  if (left.some(({ missing, about = "" }) => missing && keys.has(about))) return undefined;

  const [key = ""] = keys;
  return describeMissingParam(
    key,
    errors.filter(({ about }) => about === key),
    tree,
    world,
  );
}

function describeMissingParam(
  key: string,
  errors: readonly Problem[],
  tree: Tree,
  world: World,
): MissingParam {
  const { nodes, secretNames } = indexTree(tree);
  const ids = errors.flatMap(({ step }) => (!step ? [] : nodes.has(step) ? step : parseCellId(step).id));
  const steps = [...new Set(ids)];
  const paramIn = (targets: string[]) =>
    createOverview(targets, tree, world).params.find((one) => one.key === key);
  const anywhere = paramIn([]);
  const param = paramIn(steps) ?? anywhere ?? { key, name: key, type: "any", secret: secretNames.has(key) };
  const isScoped = errors.every(({ step }) => step) && anywhere?.takers.some((id) => !steps.includes(id));
  return { param, steps, scopes: isScoped ? steps : undefined };
}

/** Adds an answer to the request, as if it had been on the command line. */
export function withAnswer(request: Request, { param, scopes }: MissingParam, answer: Answer): Request {
  const settings = (scopes ?? [undefined]).map((scope) => ({ scope, name: param.name, path: [], ...answer }));
  return { ...request, settings: [...request.settings, ...settings] };
}
