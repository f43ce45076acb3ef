import { basename, dirname, resolve } from "node:path";
import { isGlob } from "../../model/glob.ts";
import { LIMITS } from "../../model/limits.ts";
import { error, type Located, showPath, showPlace } from "../../model/problem.ts";
import type { EntryKeys, StepsEntry } from "../entry/keys.ts";
import {
  addChild,
  checkCount,
  countAgainstLimits,
  type Draft,
  type DraftGroup,
  type DraftPipeline,
  findChild,
  type LoadState,
  newGroup,
  newStep,
  type RootFiles,
} from "./draft.ts";
import { spellingsOf } from "./naming.ts";
import { openPipeline, readRoot, withSlashes } from "./pipeline.ts";

interface DefineState {
  state: LoadState;
  /** The pipeline whose file holds the entry. */
  writer: DraftPipeline;
}

/** Adds the steps, groups and mounts that entries define, those of inner files first. */
export function defineAll(group: DraftGroup, depth: number, state: LoadState): void {
  for (const child of group.children) {
    if (child.kind === "group") defineAll(child, depth + 1, state);
  }
  for (const keys of group.files) defineUnder(group, depth, keys, { state: state, writer: group.pipeline });
}

export function partsOf(key: string): string[] {
  return key.replace(/^\.\/|\/$/g, "").split("/");
}

/** With `script`, the key `function` only says what to call in it. */
function definingKeys(keys: EntryKeys): ("run" | "script" | "function" | "pipeline")[] {
  const written = (["run", "script", "function", "pipeline"] as const).filter((key) => keys[key]);
  return written.filter((key) => key !== "function" || !keys.script);
}

function defines(keys: EntryKeys): boolean {
  return definingKeys(keys).length > 0 || (keys.steps?.value.some(({ value }) => defines(value)) ?? false);
}

function defineUnder(group: DraftGroup, depth: number, keys: EntryKeys, defining: DefineState): void {
  const entries = keys.steps?.value.filter(({ value }) => defines(value)) ?? [];
  for (const entry of entries) {
    const made = define(group, depth, entry, defining);
    defining.writer.definitions.set(entry, made);
    if (made?.kind === "group") defineUnder(made, depth + partsOf(entry.key).length, entry.value, defining);
  }
}

function define(
  group: DraftGroup,
  depth: number,
  entry: StepsEntry,
  defining: DefineState,
): Draft | undefined {
  const { state } = defining;
  const fault = checkDefinition(entry);
  if (fault) return refuse(entry, fault, state);

  const parts = partsOf(entry.key);
  const [action] = definingKeys(entry.value);
  let parent = group;
  for (const [index, part] of (action ? parts.slice(0, -1) : parts).entries()) {
    const child = findChild(parent, part) ?? addGroup(parent, part, depth + index, entry, state);
    if (child.kind === "step")
      return refuse(entry, `"${part}" is a step, so it cannot contain other steps`, state);
    parent = child;
  }
  if (!action) return parent;

  const name = parts.at(-1) ?? "";
  const existing = findChild(parent, name);
  const fromInnerFile = existing?.defined && existing.at.file !== entry.at.file;
  if (existing?.kind === "step" && fromInnerFile && action !== "pipeline") {
    existing.definition = entry.value;
    return existing;
  }
  if (existing) {
    const other = showPlace(existing.at, defining.writer.info.root);
    const hint = `Rename the entry, or remove "${action}" to configure that ${existing.kind}.`;
    return refuse(
      entry,
      `"${entry.key}" has "${action}", but is already the ${existing.kind} at ${other}`,
      state,
      hint,
    );
  }

  const ownDepth = depth + parts.length - 1;
  const { pipeline } = entry.value;
  countAgainstLimits(pipeline ? "group" : "step", ownDepth, entry.at, state);
  const made = pipeline
    ? mount(name, pipeline, ownDepth + 1, defining)
    : { ...newStep(spellingsOf(name), entry.at, []), definition: entry.value };
  if (made) addChild(parent, Object.assign(made, { defined: true, at: entry.at }));
  return made;
}

function checkDefinition({ key, value }: StepsEntry): string | undefined {
  const [first, second] = definingKeys(value);
  if (second) return `"${key}" has both "${first}" and "${second}"; it can have only one`;
  if (isGlob(key)) return `"${key}" is a glob, so it cannot define a step`;
  const odd = partsOf(key).some((part) => /^\.{0,2}$|^\s|\s$|[^\S ]|\p{C}/u.test(part));
  return odd
    ? `${JSON.stringify(key)} cannot be an id: a part is empty, or has an invisible character`
    : undefined;
}

function addGroup(
  parent: DraftGroup,
  name: string,
  depth: number,
  { at }: StepsEntry,
  state: LoadState,
): Draft {
  countAgainstLimits("group", depth, at, state);
  const group = { ...newGroup(spellingsOf(name), at, parent.pipeline), defined: true };
  addChild(parent, group);
  return group;
}

function mount(
  name: string,
  folder: Located<string>,
  depth: number,
  defining: DefineState,
): DraftGroup | undefined {
  const { state, writer } = defining;
  const files = mountedRoot(writer.info.root, folder.value, state);
  if (!files) {
    const hint = "Name a folder, relative to the root, that has a pipeline.yaml or a steps folder.";
    return refuse(folder, `there is no pipeline in "${folder.value}"`, state, hint);
  }
  const { real } = files;
  if (writer.roots.includes(real)) {
    const cycle = [...writer.roots.slice(writer.roots.indexOf(real)), real];
    const shown = cycle.map((each) => showPath(each, writer.roots[0] ?? each)).join(" -> ");
    return refuse(folder, `pipelines mount each other in a cycle: ${shown}`, state);
  }
  checkCount("group", mountsUnder(files, state), folder.at);
  const top = openPipeline(files, state, { name, depth, outer: writer });
  defineAll(top, depth, state);
  return top;
}

function refuse(
  { at }: Located<unknown>,
  message: string,
  { problems }: LoadState,
  hint?: string,
): undefined {
  problems.push(error(message, { at, hint }));
  return undefined;
}

/** The pipeline that a `pipeline` key names, by its folder or its file. */
function mountedRoot(from: string, written: string, state: LoadState): RootFiles | undefined {
  const named = resolve(from, withSlashes(written));
  return readRoot(/^pipeline\.ya?ml$/.test(basename(named)) ? dirname(named) : named, state);
}

/** Counts the mounts that a pipeline file leads to. Counting is far quicker than building mounts that multiply. */
function mountsUnder(files: RootFiles, state: LoadState, depth = 0): number {
  if (files.mounts !== undefined || depth > LIMITS.treeDepth) return files.mounts ?? 0;
  // A cycle is reported where it is mounted.
  files.mounts = 0;
  let count = 0;
  for (const written of files.keys ? mountsIn(files.keys) : []) {
    const inner = mountedRoot(files.root, written, state);
    if (inner) count += 1 + mountsUnder(inner, state, depth + 1);
  }
  files.mounts = count;
  return count;
}

function mountsIn({ steps }: EntryKeys): string[] {
  return (steps?.value ?? []).flatMap(({ value }) => value.pipeline?.value ?? mountsIn(value));
}
