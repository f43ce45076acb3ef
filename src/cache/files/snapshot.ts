import { lstatSync, readlinkSync, type Stats } from "node:fs";
import { ignoreMissing } from "../../util/errors.ts";
import { withoutRoot } from "../portable.ts";
import { hashBytes, readBytes } from "./bytes.ts";
import { onDisk, statThrough } from "./walk.ts";

/** A file, a folder or a link, as far as it matters to a result. */
export interface Item {
  path: string;
  kind: "file" | "folder" | "link";
  mode: number;
  size: number;
  /** A file's hash, or a link's target. */
  content: string;
}

/** An item with the stamps (times and inode) that change whenever it is written. */
export interface FileState extends Item {
  modified: number;
  changed: number;
  inode: number;
  /** The file was old enough when read that any later write must change its stamps. */
  settled: boolean;
}

export type Snapshot = ReadonlyMap<string, FileState>;

export interface SnapshotOptions {
  root: string;
  /** The previous snapshot. A settled file with the same stamps is not read again. */
  earlier: Snapshot;
  followLinks: boolean;
  signal: AbortSignal;
}

/** Some file systems count in whole seconds, and FAT in twos. The others advance with the kernel's tick. */
const COARSE_CLOCK_MS = 2500;
const FINE_CLOCK_MS = 50;

export async function takeSnapshot(paths: Iterable<string>, options: SnapshotOptions): Promise<Snapshot> {
  const { root, earlier, followLinks, signal } = options;
  const snapshot = new Map<string, FileState>();
  const now = Date.now();
  for (const path of paths) {
    const full = onDisk(root, path);
    const stats = (followLinks ? statThrough(full) : undefined) ?? ignoreMissing(() => lstatSync(full));
    if (!stats) continue;
    const known = earlier.get(path);
    if (known?.settled && isUnchangedFile(known, stats)) {
      snapshot.set(path, known);
    } else if (stats.isFile()) {
      snapshot.set(path, {
        path,
        kind: "file",
        mode: stats.mode & 0o777,
        size: stats.size,
        content: await hashBytes(readBytes(full, stats.size), signal),
        ...stampsOf(stats),
        settled: isSettled(stats, now),
      });
    } else if (stats.isSymbolicLink() || (followLinks && stats.isDirectory())) {
      const content = withoutRoot(readlinkSync(full), root);
      snapshot.set(path, { path, kind: "link", mode: 0, size: 0, content, ...stampsOf(lstatSync(full)) });
    } else if (stats.isDirectory()) {
      const mode = stats.mode & 0o777;
      // A folder counts as touched only when it is created anew, not when its entries change.
      const stamps = { modified: 0, changed: stats.birthtimeMs, inode: stats.ino, settled: false };
      snapshot.set(path, { path, kind: "folder", mode, size: 0, content: "", ...stamps });
    }
  }
  return snapshot;
}

export function isSameItem(one: Item | undefined, other: Item | undefined): boolean {
  if (!one || !other) return false;
  return one.kind === other.kind && one.content === other.content && one.mode === other.mode;
}

/** Whether nothing wrote to it in between, not even the same bytes again. */
export function isUntouched(before: FileState | undefined, after: FileState | undefined): boolean {
  if (!before || !after || !isSameItem(before, after)) return false;
  return (
    before.modified === after.modified && before.changed === after.changed && before.inode === after.inode
  );
}

/** Whether a snapshot has newly settled files, and so is worth storing. */
export function addsTo(earlier: Snapshot, snapshot: Snapshot): boolean {
  for (const seen of snapshot.values()) {
    if (seen.settled && seen !== earlier.get(seen.path)) return true;
  }
  return false;
}

export function itemOf({ path, kind, mode, size, content }: Item): Item {
  return { path, kind, mode, size, content };
}

function stampsOf(stats: Stats): Omit<FileState, keyof Item> {
  return { modified: stats.mtimeMs, changed: stats.ctimeMs, inode: stats.ino, settled: false };
}

function isUnchangedFile(known: FileState, stats: Stats): boolean {
  return (
    known.modified === stats.mtimeMs &&
    known.changed === stats.ctimeMs &&
    known.size === stats.size &&
    known.inode === stats.ino &&
    known.mode === (stats.mode & 0o777) &&
    stats.isFile()
  );
}

export function isSettled({ mtimeMs, ctimeMs }: Pick<Stats, "mtimeMs" | "ctimeMs">, now: number): boolean {
  const isCoarse = mtimeMs % 1000 === 0 || ctimeMs % 1000 === 0;
  return Math.max(mtimeMs, ctimeMs) < now - (isCoarse ? COARSE_CLOCK_MS : FINE_CLOCK_MS);
}

type Row = [string, FileState["kind"], number, number, string, number, number, number, 0 | 1];

/** Rows are half the size of objects, and quicker to parse. */
export type PackedSnapshot = Row[];

export function pack(snapshot: Snapshot): PackedSnapshot {
  return Array.from(snapshot.values(), (seen): Row => {
    const { path, kind, mode, size, content, modified, changed, inode } = seen;
    return [path, kind, mode, size, content, modified, changed, inode, seen.settled ? 1 : 0];
  });
}

export function unpack(rows: PackedSnapshot): Snapshot {
  const snapshot = new Map<string, FileState>();
  for (const [path, kind, mode, size, content, modified, changed, inode, settled] of rows) {
    snapshot.set(path, { path, kind, mode, size, content, modified, changed, inode, settled: settled === 1 });
  }
  return snapshot;
}
