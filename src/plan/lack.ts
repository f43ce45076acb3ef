import type { ParamOverview } from "../model/overview.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import type { Setting } from "../model/setting.ts";
import type { Tree } from "../model/tree.ts";
import { rawText } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { catalogOf } from "./catalog.ts";
import { planRun } from "./index.ts";
import { overview } from "./overview.ts";
import { parseCellId } from "./select/cell-id.ts";

/** A name without a value, which somebody could be asked for. */
export interface Lack {
  param: Pick<ParamOverview, "key" | "name" | "type" | "items" | "choices" | "description" | "secret">;
  /** The ids of the steps that lack it. */
  steps: string[];
  /** Who gets the answer, where other steps have a value of their own to keep. Left out, all do. */
  scopes?: string[];
}

export type Answer = Pick<Setting, "value" | "typedAs">;

export function errorsOf(tree: Tree, request: Request, world: World): Problem[] {
  try {
    planRun(tree, request, world);
    return [];
  } catch (thrown) {
    if (thrown instanceof SplatError) return thrown.problems.filter(isError);
    throw thrown;
  }
}

/** The first name to ask for; undefined if anything is wrong that no answer would mend. */
export function firstLack(tree: Tree, request: Request, world: World): Lack | undefined {
  const errors = errorsOf(tree, request, world);
  if (errors.length === 0 || !errors.every(({ missing, about }) => missing && about)) return undefined;
  const keys = new Set(errors.map(({ about }) => about as string));

  // No value gets past `withhold`, and no text has the key that `${site.port}` asks for.
  const trial = [...keys].map((name): Setting => ({ name, path: [], value: rawText("1") }));
  const left = errorsOf(tree, { ...request, settings: [...request.settings, ...trial] }, world);
  if (left.some(({ missing, about = "" }) => missing && keys.has(about))) return undefined;

  const [key = ""] = keys;
  return lackOf(
    key,
    errors.filter(({ about }) => about === key),
    tree,
    world,
  );
}

function lackOf(key: string, errors: readonly Problem[], tree: Tree, world: World): Lack {
  const { nodes, secretNames } = catalogOf(tree);
  const ids = errors.flatMap(({ step }) => (!step ? [] : nodes.has(step) ? step : parseCellId(step).id));
  const steps = [...new Set(ids)];
  const paramIn = (targets: string[]) => overview(targets, tree, world).params.find((one) => one.key === key);
  const anywhere = paramIn([]);
  const param = paramIn(steps) ?? anywhere ?? { key, name: key, type: "any", secret: secretNames.has(key) };
  const isScoped = errors.every(({ step }) => step) && anywhere?.takers.some((id) => !steps.includes(id));
  return { param, steps, scopes: isScoped ? steps : undefined };
}

/** The request as if the answer had been on the command line. */
export function withAnswer(request: Request, { param, scopes }: Lack, answer: Answer): Request {
  const settings = (scopes ?? [undefined]).map((scope) => ({ scope, name: param.name, path: [], ...answer }));
  return { ...request, settings: [...request.settings, ...settings] };
}
