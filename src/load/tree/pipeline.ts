import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { globMatcher } from "../../model/glob.ts";
import { error, type Located } from "../../model/problem.ts";
import { kindOf } from "../../util/files.ts";
import { type PipelineKeys, shapes } from "../entry/keys.ts";
import { readEntryFile } from "../entry/read.ts";
import { findYaml } from "../formats/read-file.ts";
import type { Runners } from "../scripts/program.ts";
import { loadLocalValues } from "../values-file.ts";
import { type DraftGroup, type DraftPipeline, type LoadState, newGroup, type RootFiles } from "./draft.ts";
import { spellingsOf } from "./naming.ts";
import { walkFolder } from "./walk.ts";

export const STEPS_FOLDER = "steps";

/** Reads a folder's pipeline files. Undefined if it has neither a pipeline file nor a steps folder. */
export function readRoot(root: string, { roots, problems }: LoadState): RootFiles | undefined {
  const known = roots.get(root);
  if (known) return known;
  const file = findYaml(root, "pipeline", problems);
  const keys: PipelineKeys | undefined = file ? readEntryFile(file, shapes().pipeline, problems) : {};
  const named = resolve(root, withSlashes(keys?.dir?.value ?? STEPS_FOLDER));
  const folder = keys && kindOf(named) === "folder" ? named : undefined;
  if (!file && !folder) return undefined;
  if (keys?.dir && !folder) {
    const hint = 'Set "dir" to the folder of your scripts, relative to this file.';
    problems.push(error(`there is no folder "${keys.dir.value}"`, { at: keys.dir.at, hint }));
  }

  const localFile = findYaml(root, "pipeline.local", problems);
  const local = localFile ? loadLocalValues(localFile, problems) : [];
  const found = { root, real: realpathSync.native(root), file, keys, local, folder };
  roots.set(root, found);
  return found;
}

/** Where a pipeline is mounted. */
interface Mounting {
  name: string;
  depth: number;
  outer: DraftPipeline;
}

/** A pipeline's top group with what is on disk: its files, and none of the steps that entries define. */
export function openPipeline(files: RootFiles, state: LoadState, mounting?: Mounting): DraftGroup {
  const { root, real, file, keys, local, folder } = files;
  const profiles = new Map(keys?.profiles?.value.map(({ key, value }) => [key, value]));
  const top = newGroup(
    spellingsOf(mounting?.name ?? ""),
    { file: file ?? root },
    {
      info: {
        root,
        folder,
        file,
        defaults: keys?.default?.value,
        profiles,
        local,
        export: keys?.export?.value,
        commands: keys?.commands?.value,
      },
      roots: [...(mounting?.outer.roots ?? []), real],
      runners: withRoot(keys?.runners?.value ?? new Map(), root),
      mountId: "",
      definitions: new Map(),
      incomplete: !keys || (keys.dir && !folder),
    },
  );
  if (folder) {
    const isIgnored = ignoring(keys?.ignore?.value ?? []);
    walkFolder(top, folder, { state: state, isIgnored, depth: mounting?.depth ?? 0, from: "", above: [] });
  }
  if (keys) top.files.push(keys);
  return top;
}

/** Runners are needed before any value is known, so the root is all that they can refer to. */
function withRoot(runners: Runners, root: string): Runners {
  const interpolate = (arg: string) => arg.replaceAll("${splat.root}", () => root);
  return new Map([...runners].map(([extension, command]) => [extension, command.map(interpolate)]));
}

/** The top group of a tree that is any folder, with no pipeline file. */
export function openFolderTree(root: string, folder: string, state: LoadState): DraftGroup {
  const top = createEmptyTop(root);
  top.pipeline.info.folder = folder;
  walkFolder(top, folder, { state: state, isIgnored: () => false, depth: 0, from: "", above: [] });
  return top;
}

/** The top group of a tree that has no pipeline file, and as yet no steps. */
export function createEmptyTop(root: string): DraftGroup {
  const info = { root, profiles: new Map(), local: [] };
  const pipeline = { info, roots: [], runners: new Map(), mountId: "", definitions: new Map() };
  return newGroup(spellingsOf(""), { file: root }, pipeline);
}

/** A path that was written on Windows means the same everywhere. */
export function withSlashes(path: string): string {
  return path.replaceAll("\\", "/");
}

function ignoring(globs: Located<string>[]): (path: string) => boolean {
  const matchers = globs.map(({ value, at }) =>
    globMatcher(value.replace(/^\.?\/(?=.)|(?<=.)\/(\*\*)?$/g, ""), at),
  );
  return (path) => matchers.some((matches) => matches(path));
}
