import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { globMatcher } from "../../model/glob.ts";
import { error, type Located, type Problem } from "../../model/problem.ts";
import type { Home } from "../../model/tree.ts";
import { type PipelineKeys, shapes } from "../entry/keys.ts";
import { readYamlFile } from "../entry/read.ts";
import { kindOf } from "../files/disk.ts";
import { loadLocalValues } from "../values-file.ts";
import { type DraftGroup, type DraftPipeline, type Loading, newGroup } from "./draft.ts";
import { spellingsOf } from "./naming.ts";
import { walkFolder } from "./walk.ts";

export const STEPS_FOLDER = "steps";

/** `NAME.yaml` or `NAME.yml` in a folder. */
export function findYaml(folder: string, name: string, problems: Problem[] = []): string | undefined {
  const paths = [join(folder, `${name}.yaml`), join(folder, `${name}.yml`)];
  const [file, second] = paths.filter((path) => kindOf(path) === "file");
  if (second !== undefined) {
    const message = `there is both a ${name}.yaml and a ${name}.yml`;
    problems.push(error(message, { at: { file: second }, hint: "Keep one of them." }));
  }
  return file;
}

export function isRoot(folder: string): boolean {
  return findYaml(folder, "pipeline") !== undefined || kindOf(join(folder, STEPS_FOLDER)) === "folder";
}

/** Where a pipeline is mounted. */
export interface Mounting {
  name: string;
  depth: number;
  outer: DraftPipeline;
}

/** A pipeline's top group with what is on disk: its files, and none of the steps that entries define. */
export function openPipeline(root: string, loading: Loading, mounting?: Mounting): DraftGroup {
  const { problems } = loading;
  const file = findYaml(root, "pipeline", problems);
  const keys: PipelineKeys | undefined = file ? readYamlFile(file, shapes().pipeline, problems) : {};
  const localFile = findYaml(root, "pipeline.local", problems);
  const home: Home = {
    root,
    file,
    defaults: keys?.default?.value,
    profiles: new Map(keys?.profiles?.value.map(({ key, value }) => [key, value])),
    local: localFile ? loadLocalValues(localFile, problems) : [],
  };
  const roots = [...(mounting?.outer.roots ?? []), realpathSync.native(root)];
  const pipeline = {
    home,
    roots,
    runners: keys?.runners?.value ?? new Map(),
    mountId: "",
    incomplete: !keys,
  };
  const top = newGroup(spellingsOf(mounting?.name ?? ""), { file: file ?? root }, pipeline);
  if (!keys) return top;

  const folder = resolve(root, withSlashes(keys.dir?.value ?? STEPS_FOLDER));
  if (kindOf(folder) === "folder") {
    const isIgnored = ignoring(keys.ignore?.value ?? []);
    walkFolder(top, folder, { loading, isIgnored, depth: mounting?.depth ?? 0, from: "", above: [] });
  } else if (keys.dir) {
    problems.push(error(`there is no folder "${keys.dir.value}"`, { at: keys.dir.at }));
    top.pipeline.incomplete = true;
  }
  top.files.push(keys);
  return top;
}

/** The top group of a tree that has no pipeline file, and as yet no steps. */
export function bareTop(root: string): DraftGroup {
  const home = { root, profiles: new Map(), local: [] };
  const pipeline = { home, roots: [], runners: new Map(), mountId: "" };
  return newGroup(spellingsOf(""), { file: root }, pipeline);
}

/** A path that was written on Windows means the same everywhere. */
export function withSlashes(path: string): string {
  return path.replaceAll("\\", "/");
}

function ignoring(globs: Located<string>[]): (path: string) => boolean {
  const matchers = globs.map(({ value }) => globMatcher(value.replace(/^\.?\/(?=.)|(?<=.)\/(\*\*)?$/g, "")));
  return (path) => matchers.some((matches) => matches(path));
}
