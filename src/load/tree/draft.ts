import type { Entry } from "../../model/entry.ts";
import { LIMITS } from "../../model/limits.ts";
import { error, type Place, type Problem, SplatError } from "../../model/problem.ts";
import type { Setting } from "../../model/setting.ts";
import type { PipelineRoot } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { showCount } from "../../util/text.ts";
import type { EntryKeys, PipelineKeys, StepsEntry } from "../entry/keys.ts";
import type { Runners } from "../scripts/program.ts";
import { distinctNames, hasPrefix, type Spellings, sortKey } from "./naming.ts";

/** A step or group while the tree is being built: files come first, and then entries add to them. */
export type Draft = DraftGroup | DraftStep;

interface DraftBase {
  spellings: Spellings;
  at: Place;
  /** An entry defined it, not a file or folder. */
  defined?: boolean;
  /** Set once all its siblings are known. */
  id: string;
  entry: Entry;
}

export interface DraftGroup extends DraftBase {
  kind: "group";
  children: Draft[];
  /** The children under each of their spellings. */
  spelled: Map<string, Draft[]>;
  /** Its `_group.yaml`, then its pipeline file. */
  files: EntryKeys[];
  pipeline: DraftPipeline;
}

export interface DraftStep extends DraftBase {
  kind: "step";
  /** The script that this system runs, then its twin. */
  paths: string[];
  /** The entry whose `run`, `script` or `function` it runs. */
  definition?: EntryKeys;
  /** Where an entry meant for this step wrote `parallel`, which takes a matrix. */
  parallelAt?: Place;
}

export interface DraftPipeline {
  info: PipelineRoot;
  runners: Runners;
  /** The real paths of its root and those of the pipelines around it. */
  roots: string[];
  /** The id of its top. */
  mountId: string;
  /** What each entry of its files defined. Undefined if the entry had an error. */
  definitions: Map<StepsEntry, Draft | undefined>;
  /** One of its files could not be read, so a missing id is not reported as a further error. */
  incomplete?: boolean;
}

/** The state of one load. */
export interface LoadState {
  world: World;
  problems: Problem[];
  counts: { step: number; group: number };
  /** By root, since one pipeline may be mounted many times. */
  roots: Map<string, RootFiles>;
}

export interface RootFiles {
  root: string;
  /** The root with its links followed. */
  real: string;
  file?: string;
  /** Undefined where the file could not be read. */
  keys?: PipelineKeys;
  local: Setting[];
  /** The folder of the steps, if there is one. */
  folder?: string;
  /** How many mounts its file leads to, once they are counted. */
  mounts?: number;
}

export function createLoadState(world: World): LoadState {
  return { world, problems: [], counts: { step: 0, group: 0 }, roots: new Map() };
}

export function newGroup(spellings: Spellings, at: Place, pipeline: DraftPipeline): DraftGroup {
  return {
    kind: "group",
    spellings,
    at,
    pipeline,
    id: "",
    entry: {},
    children: [],
    spelled: new Map(),
    files: [],
  };
}

export function newStep(spellings: Spellings, at: Place, paths: string[]): DraftStep {
  return { kind: "step", spellings, at, paths, id: "", entry: {} };
}

export function addChild(group: DraftGroup, child: Draft): void {
  group.children.push(child);
  for (const spelling of new Set(child.spellings)) {
    const alike = group.spelled.get(spelling);
    if (alike) alike.push(child);
    else group.spelled.set(spelling, [child]);
  }
}

/** The child that one part of an id names, also where that is written with its prefix or extension. */
export function findChild(group: DraftGroup, name: string): Draft | undefined {
  const alike = group.spelled.get(name) ?? [];
  if (alike.length === 1) return alike[0];
  const byStem = alike.filter(({ spellings }) => spellings[1] === name);
  return byStem.length === 1 ? byStem[0] : alike.find(({ spellings }) => spellings[2] === name);
}

/** Counts one more step or group, and throws past a limit. `depth` does not count the top group. */
export function countAgainstLimits(
  kind: Draft["kind"],
  depth: number,
  at: Place,
  { counts }: LoadState,
): void {
  if (kind === "group" && depth >= LIMITS.treeDepth) refuseTree(`${LIMITS.treeDepth} levels`, at);
  checkCount(kind, ++counts[kind], at);
}

export function checkCount(kind: Draft["kind"], total: number, at: Place): void {
  if (total > LIMITS.steps) refuseTree(`${showCount(LIMITS.steps)} ${kind}s`, at);
}

function refuseTree(limit: string, at: Place): never {
  const hint = 'Set "dir" to a folder that has only your scripts, or exclude the other files with "ignore".';
  throw new SplatError([error(`the tree is over the limit of ${limit}`, { at, hint })]);
}

/** Puts every group's children in running order, and gives them their ids. */
export function assignIds(group: DraftGroup): void {
  const isPlaced = (child: Draft) => !child.defined || hasPrefix(child.spellings[2]);
  const placed = group.children.filter(isPlaced).map((child) => ({ child, key: sortKey(child.spellings) }));
  placed.sort((one, other) => (one.key < other.key ? -1 : 1));
  group.children = [
    ...placed.map(({ child }) => child),
    ...group.children.filter((child) => !isPlaced(child)),
  ];

  const names = distinctNames(group.children.map(({ spellings }) => spellings));
  for (const [index, child] of group.children.entries()) {
    child.id = group.id === "" ? `${names[index]}` : `${group.id}/${names[index]}`;
    if (child.kind === "step") continue;
    if (child.pipeline !== group.pipeline) child.pipeline.mountId = child.id;
    assignIds(child);
  }
}

/** All that is inside a group, each group before its children. */
export function draftsIn(group: DraftGroup, found: Draft[] = []): Draft[] {
  for (const child of group.children) {
    found.push(child);
    if (child.kind === "group") draftsIn(child, found);
  }
  return found;
}
