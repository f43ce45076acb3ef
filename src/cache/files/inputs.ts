import { createHash } from "node:crypto";
import { lstatSync } from "node:fs";
import { digest } from "../../util/digest.ts";
import { ignoreMissing } from "../../util/errors.ts";
import { type FileState, isSettled, type Snapshot, takeSnapshot } from "./snapshot.ts";
import { onDisk, statThrough } from "./walk.ts";

/**
 * The input files of a step. Usually none has changed, which one digest of their stamps shows without reading
 * them.
 */
export interface Inputs {
  /** A digest of the files' paths and versions. */
  digest: string;
  /** A digest of the files' paths and stamps. Undefined until all are settled (see `FileState.settled`). */
  stamps?: string;
  /** The state of each file. For an earlier run it is read on demand. */
  files(): Snapshot;
}

/** Returns `earlier` itself if no file was touched. */
export async function readInputs(
  paths: readonly string[],
  earlier: Inputs | undefined,
  root: string,
  signal: AbortSignal,
): Promise<Inputs> {
  const stamps = digestOfStamps(paths, root);
  if (stamps !== undefined && stamps === earlier?.stamps) return earlier;
  const known = earlier?.files() ?? new Map();
  const files = await takeSnapshot(paths, { root, earlier: known, followLinks: true, signal });
  const versions = Array.from(files.values(), (seen) => `${seen.path}\0${versionOf(seen)}`);
  return { digest: digest(versions.join("\0")), stamps, files: () => files };
}

/** Only the executable bit of the mode counts, as in Git: the rest depends on each machine's umask. */
export function versionOf({ kind, mode, content }: FileState): string {
  return kind === "file" ? `${mode & 0o100 ? "x" : "-"}${content}` : `>${JSON.stringify(content)}`;
}

const STAMPS_A_FILE = 5;

function digestOfStamps(paths: readonly string[], root: string): string | undefined {
  const stamps = new Float64Array(paths.length * STAMPS_A_FILE);
  const now = Date.now();
  let at = 0;
  for (const path of paths) {
    const full = onDisk(root, path);
    const target = statThrough(full);
    const stats = target?.isFile() ? target : ignoreMissing(() => lstatSync(full));
    if (!stats || !isSettled(stats, now)) return undefined;
    stamps[at++] = stats.mtimeMs;
    stamps[at++] = stats.ctimeMs;
    stamps[at++] = stats.size;
    stamps[at++] = stats.ino;
    stamps[at++] = stats.mode;
  }
  return createHash("sha256").update(paths.join("\0")).update(stamps).digest("hex");
}
