import { pathsDownTo } from "./files/patterns.ts";
import {
  type FileState,
  type Item,
  isSameItem,
  isUntouched,
  itemOf,
  type Snapshot,
} from "./files/snapshot.ts";
import type { StepFiles } from "./files/step-files.ts";
import type { LastRun } from "./last-run.ts";
import { type CacheProbe, latestResult } from "./probe.ts";
import type { MadeItem, Result } from "./store/index.ts";

// Which of the files that match `artifacts` are the step's own. Only those are stored, replaced or deleted.

/** The files that the step's runs in this checkout wrote, each in the state in which it was written. */
export function listOwnItems({ last, files }: Pick<CacheProbe, "last" | "files">): Map<string, MadeItem> {
  const items = [...(last?.result?.made ?? []), ...(last?.leftovers ?? [])];
  // The first release did not mark what it generated, and took a formatter's sources for the step's own.
  const isOwn = (item: MadeItem): boolean =>
    item.generated || !isSourceFile(item, files) || files.outputFolderOf(item.path) !== undefined;
  return new Map(items.filter(isOwn).map((item) => [item.path, item]));
}

export function isSourceFile({ path, kind }: Item, files: StepFiles): boolean {
  return kind !== "folder" && files.isSource(path);
}

/** Describes a source among the artifacts that differs from a result, if a person may have changed it. */
export function findEditedSource(result: Result, now: CacheProbe): string | undefined {
  const { files, artifacts } = now;
  const own = listOwnItems(now);
  const wanted = new Map([...result.made, ...result.found].map((item) => [item.path, item]));
  for (const item of artifacts.values()) {
    const { path } = item;
    if (!isSourceFile(item, files) || isSameItem(wanted.get(path), item)) continue;
    // Outside an output folder, what seems generated may be a file that a person added during a run.
    const isReplaceable = wanted.has(path) || files.outputFolderOf(path) !== undefined;
    if (isReplaceable && isSameItem(own.get(path), item)) continue;
    return `${path} ${wanted.has(path) ? "changed" : "is new"}`;
  }

  const isCleaned = ({ path }: Item): boolean => {
    const folder = files.outputFolderOf(path);
    return folder !== undefined && !artifacts.has(folder);
  };
  const unmarked = result.made.filter((item) => !item.generated);
  const isDeleted = (item: Item): boolean => !artifacts.has(item.path) && isSourceFile(item, files);
  const deleted =
    result.found.find(isDeleted) ?? unmarked.find((item) => isDeleted(item) && !isCleaned(item));
  return deleted && `${deleted.path} is gone`;
}

/**
 * Separates what a run made from what merely matches its globs: a person's files, another step's, or leftovers
 * of an earlier result. Storing those would one day restore old copies over new ones.
 */
export function divideArtifacts(
  after: Snapshot,
  before: CacheProbe,
  neighbours: Iterable<StepFiles>,
): Pick<Result, "made" | "found"> {
  const { files, artifacts } = before;
  const own = listOwnItems(before);
  const latest = latestResult(before);
  const isRepeat = latest !== undefined && findEditedSource(latest, before) === undefined;
  const current = new Map(isRepeat ? latest.made.map((item) => [item.path, item]) : []);
  const others = [...neighbours];

  function isMade(seen: FileState): boolean {
    const [earlier, ownVersion] = [artifacts.get(seen.path), own.get(seen.path)];
    const mayBeHandwritten = earlier && !isSameItem(ownVersion, earlier) && !isSameItem(ownVersion, seen);
    if (mayBeHandwritten && isSourceFile(seen, files)) return false;
    // A leftover cannot be told from a file that an incremental build found up to date.
    if (isUntouched(earlier, seen)) return isSameItem(current.get(seen.path), seen);
    return seen.kind === "folder" || !others.some((other) => other.isArtifact(seen.path));
  }

  // A file that the first release recorded without `generated` does not gain it: it may be a formatter's source.
  const isGenerated = (seen: FileState): boolean =>
    isSourceFile(seen, files) && (!artifacts.has(seen.path) || own.get(seen.path)?.generated === true);

  const madePaths = new Set([...after.values()].filter(isMade).flatMap(({ path }) => pathsDownTo(path)));
  const result: Pick<Result, "made" | "found"> = { made: [], found: [] };
  for (const seen of after.values()) {
    if (!madePaths.has(seen.path)) result.found.push(itemOf(seen));
    else result.made.push(isGenerated(seen) ? { ...itemOf(seen), generated: true } : itemOf(seen));
  }
  return result;
}

/** The files that earlier runs of the step wrote, and that this run left untouched. */
export function listLeftovers({ found }: Result, before: CacheProbe): LastRun["leftovers"] {
  const own = listOwnItems(before);
  return found.flatMap((item) => {
    const earlier = own.get(item.path);
    return earlier && isSameItem(earlier, item) ? earlier : [];
  });
}

/** The sources among the artifacts that changed during a run, where the step's writes cannot be told from a person's. */
export function listRewrittenSources(
  after: Snapshot,
  { made }: Pick<Result, "made">,
  before: CacheProbe,
): string[] {
  const { files, artifacts } = before;
  const own = listOwnItems(before);
  const generated = new Set(made.map(({ path }) => path));
  return [...artifacts.values()]
    .filter((seen) => isSourceFile(seen, files) && files.outputFolderOf(seen.path) === undefined)
    .filter((seen) => !generated.has(seen.path) && !isSameItem(own.get(seen.path), seen))
    .filter((seen) => !isSameItem(after.get(seen.path), seen))
    .map(({ path }) => path);
}
