import { isGlob } from "../../model/glob.ts";
import { error, type Located, showPath, showPlace } from "../../model/problem.ts";
import type { EntryKeys, StepsEntry } from "../entry/keys.ts";
import {
  addChild,
  checkCount,
  count,
  type Draft,
  type DraftGroup,
  type DraftPipeline,
  findChild,
  type Loading,
  newGroup,
  newStep,
} from "./draft.ts";
import { mountedRoot, mountsUnder } from "./mounts.ts";
import { spellingsOf } from "./naming.ts";
import { openPipeline } from "./pipeline.ts";

interface Defining {
  loading: Loading;
  /** The pipeline whose file holds the entry. */
  writer: DraftPipeline;
}

/** Adds the steps, groups and mounts that entries define, those of inner files first. */
export function defineAll(group: DraftGroup, depth: number, loading: Loading): void {
  for (const child of group.children) {
    if (child.kind === "group") defineAll(child, depth + 1, loading);
  }
  for (const keys of group.files) defineUnder(group, depth, keys, { loading, writer: group.pipeline });
}

export function partsOf(key: string): string[] {
  return key.replace(/^\.\/|\/$/g, "").split("/");
}

function definingKeys(keys: EntryKeys): ("run" | "script" | "pipeline")[] {
  return (["run", "script", "pipeline"] as const).filter((key) => keys[key]);
}

function defines(keys: EntryKeys): boolean {
  return definingKeys(keys).length > 0 || (keys.steps?.value.some(({ value }) => defines(value)) ?? false);
}

function defineUnder(group: DraftGroup, depth: number, keys: EntryKeys, defining: Defining): void {
  const entries = keys.steps?.value.filter(({ value }) => defines(value)) ?? [];
  for (const entry of entries) {
    const made = define(group, depth, entry, defining);
    defining.writer.definitions.set(entry, made);
    if (made?.kind === "group") defineUnder(made, depth + partsOf(entry.key).length, entry.value, defining);
  }
}

function define(group: DraftGroup, depth: number, entry: StepsEntry, defining: Defining): Draft | undefined {
  const { loading } = defining;
  const fault = faultOf(entry);
  if (fault) return refuse(entry, fault, loading);

  const parts = partsOf(entry.key);
  const [action] = definingKeys(entry.value);
  let parent = group;
  for (const [index, part] of (action ? parts.slice(0, -1) : parts).entries()) {
    const child = findChild(parent, part) ?? addGroup(parent, part, depth + index, entry, loading);
    if (child.kind === "step")
      return refuse(entry, `"${part}" is a step, so nothing can be inside it`, loading);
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
    const other = showPlace(existing.at, defining.writer.home.root);
    const hint = `Give it another name, or take out "${action}" to describe that ${existing.kind}.`;
    return refuse(
      entry,
      `"${entry.key}" has "${action}", but is already the ${existing.kind} at ${other}`,
      loading,
      hint,
    );
  }

  const ownDepth = depth + parts.length - 1;
  const { pipeline } = entry.value;
  count(pipeline ? "group" : "step", ownDepth, entry.at, loading);
  const made = pipeline
    ? mount(name, pipeline, ownDepth + 1, defining)
    : { ...newStep(spellingsOf(name), entry.at, []), definition: entry.value };
  if (made) addChild(parent, Object.assign(made, { defined: true, at: entry.at }));
  return made;
}

function faultOf({ key, value }: StepsEntry): string | undefined {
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
  loading: Loading,
): Draft {
  count("group", depth, at, loading);
  const group = { ...newGroup(spellingsOf(name), at, parent.pipeline), defined: true };
  addChild(parent, group);
  return group;
}

function mount(
  name: string,
  folder: Located<string>,
  depth: number,
  defining: Defining,
): DraftGroup | undefined {
  const { loading, writer } = defining;
  const files = mountedRoot(writer.home.root, folder.value, loading);
  if (!files) {
    const hint = "Name a folder, from the root, that has a pipeline.yaml or a steps folder.";
    return refuse(folder, `there is no pipeline in "${folder.value}"`, loading, hint);
  }
  const { real } = files;
  if (writer.roots.includes(real)) {
    const cycle = [...writer.roots.slice(writer.roots.indexOf(real)), real];
    const shown = cycle.map((each) => showPath(each, writer.roots[0] ?? each)).join(" -> ");
    return refuse(folder, `pipelines mount each other in a cycle: ${shown}`, loading);
  }
  checkCount("group", mountsUnder(files, loading), folder.at);
  const top = openPipeline(files, loading, { name, depth, outer: writer });
  defineAll(top, depth, loading);
  return top;
}

function refuse({ at }: Located<unknown>, message: string, { problems }: Loading, hint?: string): undefined {
  problems.push(error(message, { at, hint }));
  return undefined;
}
