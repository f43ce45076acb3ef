import { join } from "node:path";
import type { PlannedStep } from "../model/plan.ts";
import type { Step, Tree } from "../model/tree.ts";
import { catalogOf, chainOf } from "./catalog.ts";
import { parseCellId } from "./select/cell-id.ts";

/** The step of the tree that a planned one is, or is a cell of. */
export function stepOf({ id }: Pick<PlannedStep, "id">, tree: Tree): Step | undefined {
  const { nodes } = catalogOf(tree);
  const node = nodes.get(id) ?? nodes.get(parseCellId(id).id);
  return node?.kind === "step" ? node : undefined;
}

/** Every script that a step may run, with their helpers. */
export function scriptsOf({ variants, twin }: Step): string[] {
  return [...variants, ...(twin ? [twin] : [])].flatMap(({ program, declaration }) => [
    ...(program.kind === "script" ? [program.path] : []),
    ...(declaration.helpers ?? []),
  ]);
}

/** The files that could hold an entry or a value for a step, whether they exist or not. */
export function entryFilesOf(step: Step, isFolder: (path: string) => boolean): string[] {
  const stems = chainOf(step).flatMap(({ kind, home, at }) => [
    join(home.root, "pipeline"),
    join(home.root, "pipeline.local"),
    ...(kind === "group" && isFolder(at.file) ? [join(at.file, "_group")] : []),
    ...(home.folder === undefined ? [] : [join(home.folder, "_group")]),
  ]);
  return [...new Set(stems)].flatMap((stem) => [`${stem}.yaml`, `${stem}.yml`]);
}
