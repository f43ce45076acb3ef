import { basename, dirname, resolve } from "node:path";
import { error, SplatError } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import { kindOf } from "./files/disk.ts";
import { ScriptReader } from "./scripts/reader.ts";
import { applyAll } from "./tree/apply.ts";
import { type Definitions, defineAll } from "./tree/define.ts";
import { addChild, type DraftGroup, type Loading, newStep, settle } from "./tree/draft.ts";
import { finishGroup } from "./tree/finish.ts";
import { bareTop, findYaml, isRoot, openPipeline } from "./tree/pipeline.ts";
import { scriptSpellings, walkFolder } from "./tree/walk.ts";

export { readText } from "./files/disk.ts";
export { loadValuesFile } from "./values-file.ts";
export { createWorld } from "./world.ts";

export interface LoadOptions {
  /** The folder where the search for the root starts. */
  start: string;
  /** A folder to take as the tree, with `start` as the root and no pipeline file. */
  steps?: string;
}

/** Throws a SplatError where there is no tree, or one past a limit. Other mistakes are in `problems`. */
export async function loadTree({ start, steps }: LoadOptions, world: World): Promise<Tree> {
  const loading = startLoading(world);
  const from = existing("folder", world.cwd, start);
  if (steps === undefined) {
    const root = findRoot(from);
    return assemble(openPipeline(root, loading), root, loading);
  }
  const folder = existing("folder", from, steps);
  const top = bareTop(from);
  walkFolder(top, folder, { loading, isIgnored: () => false, depth: 0, from: "", above: [] });
  return assemble(top, `${from}\0${folder}`, loading);
}

/** A tree of one script, with the working folder as its root. */
export async function loadScript(path: string, world: World): Promise<Tree> {
  const file = existing("file", world.cwd, path);
  const top = bareTop(world.cwd);
  addChild(top, newStep(scriptSpellings(basename(file), top.pipeline.runners), { file }, [file]));
  return assemble(top, file, startLoading(world));
}

function startLoading(world: World): Loading {
  return { world, problems: [], counts: { step: 0, group: 0 } };
}

function existing(kind: "file" | "folder", from: string, given: string): string {
  const path = resolve(from, given);
  if (kindOf(path) !== kind) throw new SplatError([error(`there is no ${kind} "${given}"`)]);
  return path;
}

function findRoot(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (findYaml(folder, "pipeline")) return folder;
    if (folder === dirname(folder)) break;
  }
  if (isRoot(start)) return start;
  const hint =
    'Run "splat --init" to write a pipeline.yaml, or "splat --steps DIR" for any folder of scripts.';
  throw new SplatError([
    error("there is no pipeline.yaml here or above, and no steps folder here", { hint }),
  ]);
}

async function assemble(draft: DraftGroup, cacheName: string, loading: Loading): Promise<Tree> {
  const definitions: Definitions = new Map();
  defineAll(draft, 0, loading, definitions);
  settle(draft);
  applyAll(draft, loading.problems, definitions);

  const reader = new ScriptReader(loading.world.cacheDir, cacheName);
  const top = await finishGroup(draft, { ...loading, reader });
  reader.save();
  return { top, problems: loading.problems };
}
