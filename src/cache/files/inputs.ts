import { createHash } from "node:crypto";
import { lstatSync } from "node:fs";
import { digest } from "../../util/digest.ts";
import { ignoreMissing } from "../../util/errors.ts";
import { isSettled, type Seen, type Snapshot, takeSnapshot } from "./snapshot.ts";
import { onDisk, statThrough } from "./walk.ts";

/** The files that go into a step. Mostly none has changed, and then one digest of their stamps says so. */
export interface Inputs {
  /** Of their names and versions. */
  digest: string;
  /** Of their names and stamps. There is none until all have settled. */
  stamps?: string;
  /** What is known of each. For an earlier run it is read only when asked for. */
  files(): Snapshot;
}

/** Gives `earlier` itself if nothing was touched. */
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

/** Of a mode only the run bit counts, as in git: the rest follows from each machine's umask. */
export function versionOf({ kind, mode, content }: Seen): string {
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
