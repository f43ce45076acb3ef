import { lstatSync } from "node:fs";
import { ignoreMissing } from "../util/errors.ts";
import { DamageError } from "./files/bytes.ts";
import { pathsDownTo } from "./files/patterns.ts";
import { type Item, isSameItem } from "./files/snapshot.ts";
import { onDisk } from "./files/walk.ts";
import { findEditedSource, listOwnItems } from "./ownership.ts";
import type { CacheProbe } from "./probe.ts";
import type { Result } from "./store/index.ts";

/** The file changes that would restore a result. */
export interface RestorePlan {
  write: Item[];
  /** What the step's last result made and this one lacks. */
  remove: Item[];
}

/** Returns the changes, or the reason why the step must run instead. */
export function planRestore(result: Result, probeStep: CacheProbe): RestorePlan | string {
  const edit = findEditedSource(result, probeStep);
  if (edit !== undefined) return edit;

  const { step, artifacts, last } = probeStep;
  const isLatest = result.key === last?.result?.key && last.unfit === undefined;
  const foreign = new Set(isLatest ? last.foreign : []);
  for (const item of result.found) {
    const now = artifacts.get(item.path);
    if (now && (isSameItem(item, now) || foreign.has(item.path))) continue;
    return `${item.path} ${now ? "changed" : "is gone"}, and is not a file that the step wrote for this result`;
  }

  const wanted = new Map([...result.made, ...result.found].map((item) => [item.path, item]));
  const own = listOwnItems(probeStep);
  const remove: Item[] = [];
  for (const item of artifacts.values()) {
    const replacement = wanted.get(item.path);
    if (replacement && (replacement.kind === "folder") === (item.kind === "folder")) continue;
    if (isSameItem(own.get(item.path), item)) remove.push(item);
    else if (replacement) return `${item.path} is in the way of its artifacts`;
    else if (own.has(item.path)) return `${item.path} is left from another run, and has changed since`;
    else if (!last || last.unfit !== undefined)
      return `${item.path} may be left from a run that was not recorded`;
  }

  const write = result.made.filter((item) => !isSameItem(item, artifacts.get(item.path)));
  const obstacle = obstacleAbove([...write, ...remove], new Set(remove.map(({ path }) => path)), step.root);
  return obstacle === undefined ? { write, remove } : `${obstacle} is in the way of its artifacts`;
}

/** A link where a folder should be would lead a write out of the artifacts. */
function obstacleAbove(
  items: readonly Item[],
  removed: ReadonlySet<string>,
  root: string,
): string | undefined {
  const passed = new Set<string>();
  for (const { path } of items) {
    for (const folder of pathsDownTo(path).slice(0, -1)) {
      if (removed.has(folder)) break;
      if (passed.has(folder)) continue;
      if (ignoreMissing(() => lstatSync(onDisk(root, folder)))?.isDirectory() === false) return folder;
      passed.add(folder);
    }
  }
  return undefined;
}

/** Throws if a stored result has paths or outputs that this step could not have produced. */
export function checkStored(result: Result, { step, files }: CacheProbe): void {
  const leaves = new Set(result.made.filter(({ kind }) => kind !== "folder").map(({ path }) => path));
  const isStray = ({ path }: Item): boolean =>
    !files.isArtifact(path) || pathsDownTo(path).some((above) => above !== path && leaves.has(above));
  const stray = [...result.made, ...result.found].find(isStray);
  if (stray) throw new DamageError(`${JSON.stringify(stray.path)} is not among the artifacts of ${step.id}`);
  if (
    JSON.stringify(result.outputs.map(([name]) => name).sort()) !== JSON.stringify(step.outputs.toSorted())
  ) {
    throw new DamageError(`its outputs are not those of ${step.id}`);
  }
}
