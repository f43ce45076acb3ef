import { basename, dirname, resolve } from "node:path";
import type { Declaration } from "../model/declaration.ts";
import { error, type Located, SplatError } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import { kindOf } from "../util/files.ts";
import { findYaml } from "./formats/read-file.ts";
import { ScriptReader } from "./scripts/reader.ts";
import { applyAll } from "./tree/apply.ts";
import { defineAll } from "./tree/define.ts";
import {
  addChild,
  assignIds,
  createLoadState,
  type DraftGroup,
  draftsIn,
  type LoadState,
  newStep,
} from "./tree/draft.ts";
import { finishGroup, resolveAliases } from "./tree/finish.ts";
import { createEmptyTop, openFolderTree, openPipeline, readRoot } from "./tree/pipeline.ts";
import { scriptSpellings } from "./tree/walk.ts";

export { readText } from "./formats/read-file.ts";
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
  const state = createLoadState(world);
  const from = existing("folder", world.cwd, start);
  if (steps !== undefined) {
    const folder = existing("folder", from, steps);
    return assemble(openFolderTree(from, folder, state), `${from}\0${folder}`, state);
  }
  const files = readRoot(nearestWithPipeline(from) ?? from, state);
  if (!files) {
    const hint =
      'Run "splat --init" to write a pipeline.yaml, or "splat --steps DIR" for any folder of scripts.';
    throw new SplatError([
      error("there is no pipeline.yaml in this folder or its parents, and no steps folder here", { hint }),
    ]);
  }
  return assemble(openPipeline(files, state), files.root, state);
}

/** A tree of one script, with the working folder as its root. */
export async function loadScript(path: string, world: World): Promise<Tree> {
  const file = existing("file", world.cwd, path);
  const top = createEmptyTop(world.cwd);
  addChild(top, newStep(scriptSpellings(basename(file), top.pipeline.runners), { file }, [file]));
  return assemble(top, file, createLoadState(world));
}

function existing(kind: "file" | "folder", from: string, given: string): string {
  const path = resolve(from, given);
  if (kindOf(path) === kind) return path;
  const hint = `Check the path. A relative path starts from ${from}.`;
  throw new SplatError([error(`there is no ${kind} "${given}"`, { hint })]);
}

export function nearestWithPipeline(folder: string): string | undefined {
  if (findYaml(folder, "pipeline")) return folder;
  return folder === dirname(folder) ? undefined : nearestWithPipeline(dirname(folder));
}

async function readInstalled(
  top: DraftGroup,
  { world }: LoadState,
): Promise<Map<Located<string>, Declaration>> {
  const groups = [top, ...draftsIn(top)].filter((draft) => draft.kind === "group");
  const wanted = groups.flatMap(({ children, pipeline }) =>
    children.flatMap((child) => {
      const { function: name, script } = (child.kind === "step" && child.definition) || {};
      return name && !script ? { name, interpreter: pipeline.runners.get(".ps1") } : [];
    }),
  );
  if (wanted.length === 0) return new Map();
  return (await import("./scripts/installed.ts")).readInstalledCommands(
    wanted,
    top.pipeline.info.root,
    world,
  );
}

async function assemble(draft: DraftGroup, cacheName: string, state: LoadState): Promise<Tree> {
  defineAll(draft, 0, state);
  assignIds(draft);
  applyAll(draft, state.problems);

  const reader = new ScriptReader(state.world.cacheDir, cacheName);
  const top = await finishGroup(draft, { ...state, reader, installed: await readInstalled(draft, state) });
  reader.save();
  resolveAliases(top);
  return { top, problems: state.problems };
}
