import type { Entry } from "../../model/entry.ts";
import { globMatcher, isGlob } from "../../model/glob.ts";
import { error, type Located, type Place, type Problem } from "../../model/problem.ts";
import { didYouMean } from "../../util/text.ts";
import { type EntryKeys, type StepsEntry, shapes } from "../entry/keys.ts";
import { entryInMount, mergeEntries, toEntry } from "../entry/merge.ts";
import { partsOf } from "./define.ts";
import { type Draft, type DraftGroup, type DraftPipeline, draftsIn, findChild } from "./draft.ts";

/** A suggestion compares with every id, so only the first few problems get one. */
const SUGGESTIONS = 50;

interface ApplyState {
  problems: Problem[];
  /** The pipeline whose file holds the entry. */
  writer: DraftPipeline;
}

/** Merges each entry into what it describes: inner files first, and in one file globs before ids. */
export function applyAll(group: DraftGroup, problems: Problem[]): void {
  for (const child of group.children) {
    if (child.kind === "group") applyAll(child, problems);
  }
  for (const keys of group.files) apply(keys, [group], false, { problems, writer: group.pipeline });
}

function apply(keys: EntryKeys, targets: Draft[], shared: boolean, applying: ApplyState): void {
  const written = Object.entries(keys) as [string, Located<unknown>][];
  // A glob gives each match the keys that apply to it. A key that applies to none is an error.
  for (const [key, { at }] of written) {
    const [first] = targets;
    const message =
      first && targets.every((target) => whyInapplicable(key, target)) && whyInapplicable(key, first);
    if (message)
      applying.problems.push(error(message, { at, hint: `Remove "${key}", or move it to another entry.` }));
  }
  const groups = targets.filter((target) => target.kind === "group");
  // A match inside another match already runs once for each cell.
  const inCells = new Set(keys.matrix && shared ? groups.flatMap((group) => draftsIn(group)) : []);
  for (const target of targets) {
    const suits = (key: string) =>
      !whyInapplicable(key, target) && !(key === "matrix" && inCells.has(target));
    const fitting = Object.fromEntries(written.filter(([key]) => suits(key)));
    const entry = entryInMount(toEntry(fitting), applying.writer.mountId);
    target.entry = mergeEntries(target.entry, shared ? withSharedNeeds(entry) : entry);
    if (target.kind === "step" && keys.parallel && groups.length === 0) target.parallelAt = keys.parallel.at;
  }
  if (keys.steps && groups.length > 0) applySteps(keys.steps.value, groups, shared, applying);
}

function whyInapplicable(key: string, target: Draft): string | undefined {
  if (key === "optional" && !(target.kind === "step" && target.definition?.script)) {
    return `"optional" is for a step with "script", and "${target.id}" has none`;
  }
  if (target.kind === "step") {
    return key === "steps" ? `"steps" is for a group, and "${target.id}" is a step` : undefined;
  }
  return shapes().stepKeys.includes(key)
    ? `"${key}" is for a step, and "${target.id}" is a group`
    : undefined;
}

function withSharedNeeds(entry: Entry): Entry {
  return entry.needs ? { ...entry, needs: entry.needs.map((need) => ({ ...need, shared: true })) } : entry;
}

function applySteps(
  entries: StepsEntry[],
  groups: DraftGroup[],
  shared: boolean,
  applying: ApplyState,
): void {
  const globs = entries.filter(({ key }) => isGlob(key));
  // An entry for an exact id is applied last, after the `steps:` of any group around it.
  const exact = entries.filter(({ key }) => !isGlob(key));
  exact.sort((one, other) => partsOf(one.key).length - partsOf(other.key).length);
  for (const entry of [...globs, ...exact]) {
    const { definitions } = applying.writer;
    if (definitions.has(entry)) {
      const made = definitions.get(entry);
      if (made) apply(entry.value, [made], shared, applying);
      continue;
    }
    const targets = groups.flatMap((group) => matchesOf(entry.key, group, entry.at));
    if (targets.length > 0) apply(entry.value, targets, shared || isGlob(entry.key), applying);
    else reportUnmatched(entry, groups, applying);
  }
}

function matchesOf(key: string, group: DraftGroup, at: Place): Draft[] {
  const [first = "", ...rest] = partsOf(key);
  const child = findChild(group, first);
  if (child && rest.length === 0) return [child];
  if (child) return child.kind === "group" ? matchesOf(rest.join("/"), child, at) : [];
  if (!isGlob(first)) return [];
  const matches = globMatcher([first, ...rest].join("/"), at);
  const candidates = rest.length > 0 || /\*\*|\{/.test(first) ? draftsIn(group) : group.children;
  return candidates.filter((draft) => matches(idWithin(draft, group)));
}

function idWithin({ id }: Draft, group: DraftGroup): string {
  return group.id === "" ? id : id.slice(group.id.length + 1);
}

function reportUnmatched({ key, at }: StepsEntry, groups: DraftGroup[], applying: ApplyState): void {
  const { problems, writer } = applying;
  if (writer.incomplete) return;
  const suggested = problems.length < SUGGESTIONS ? groups : [];
  const ids = suggested.flatMap((group) => draftsIn(group).map((draft) => idWithin(draft, group)));
  const elsewhere = ids.find((id) => id.endsWith(`/${key}`) || key.endsWith(`/${id}`));
  const hint =
    didYouMean(key, ids) ??
    (elsewhere && `Did you mean "${elsewhere}"?`) ??
    'Name a step or group by its id, or define one with "run", "script", "function" or "pipeline".';
  problems.push(error(`the entry "${key}" matches no step or group`, { at, hint }));
}
