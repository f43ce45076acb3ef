import { createHash } from "node:crypto";
import { lstatSync, realpathSync } from "node:fs";
import { relativePath } from "../../model/paths.ts";
import type { Launch } from "../../model/plan.ts";
import { digest } from "../../util/digest.ts";
import { ignoreMissing } from "../../util/errors.ts";
import { covers, parseRules, pathsDownTo, type Rule } from "./patterns.ts";
import { type FileState, isSettled, type Snapshot, takeSnapshot } from "./snapshot.ts";
import { onDisk, statThrough, walk } from "./walk.ts";

interface Listing<Files> {
  files: Files;
  /** The globs that match nothing. */
  unmatched: string[];
}

/** Lists the files of one step. Each call reads the disk again. */
export class StepFiles {
  readonly #root: string;
  readonly #signal: AbortSignal;
  readonly #sources: Rule[];
  readonly #artifacts: Rule[];
  /** The `artifacts` rules for folders in which no `sources` glob starts. */
  readonly #outputs: Rule[];
  readonly #scripts: readonly string[];

  constructor(
    root: string,
    launch: Pick<Launch, "file" | "helpers" | "sources" | "artifacts">,
    signal: AbortSignal,
  ) {
    this.#root = root;
    this.#signal = signal;
    this.#sources = parseRules(launch.sources ?? [], root);
    this.#artifacts = parseRules(launch.artifacts ?? [], root);
    const sourceBases = new Set(this.#sources.flatMap(({ base }) => ["", ...pathsDownTo(base)]));
    this.#outputs = this.#artifacts.filter(({ base }) => !sourceBases.has(base));
    const scripts = launch.file === undefined ? launch.helpers : [launch.file, ...launch.helpers];
    this.#scripts = scripts.map((path) => relativePath(root, path));
  }

  isArtifact(path: string): boolean {
    return covers(this.#artifacts, path);
  }

  isSource(path: string): boolean {
    return covers(this.#sources, path) || this.#scripts.includes(path);
  }

  /** The folder around a path that is an artifact as a whole, and that no glob in `sources` starts in. */
  outputFolderOf(path: string): string | undefined {
    return pathsDownTo(path)
      .slice(0, -1)
      .find((folder) => covers(this.#outputs, folder));
  }

  /**
   * The files in the cache key: sources, script and helpers. Sources that are also artifacts are in the result
   * instead.
   */
  async inputs(earlier?: Inputs): Promise<Listing<Inputs>> {
    const matches = walk(this.#root, this.#sources, "sources");
    return {
      files: await readInputs(this.#inputPaths(matches), earlier, this.#root, this.#signal),
      unmatched: unmatched(this.#sources, matches),
    };
  }

  /** All sources, the script and the helpers, for a caller that compares them one by one. */
  inputSnapshot(earlier: Snapshot): Promise<Snapshot> {
    const paths = inOrder([...walk(this.#root, this.#sources, "sources").flat(), ...this.#scripts]);
    return takeSnapshot(paths, { root: this.#root, earlier, followLinks: true, signal: this.#signal });
  }

  artifactPaths(): string[] {
    return walk(this.#root, this.#artifacts, "artifacts").flat();
  }

  async artifacts(earlier: Snapshot): Promise<Listing<Snapshot>> {
    const matches = walk(this.#root, this.#artifacts, "artifacts");
    const options = { root: this.#root, earlier, followLinks: false, signal: this.#signal };
    const files = await takeSnapshot(inOrder(matches.flat()), options);
    return { files, unmatched: unmatched(this.#artifacts, matches) };
  }

  #inputPaths(matches: readonly string[][]): string[] {
    return inOrder([...matches.flatMap((found) => this.#withoutArtifacts(found)), ...this.#scripts]);
  }

  /** A glob that matches artifacts alone names files that the step rewrites in place. Those stay in the key. */
  #withoutArtifacts(paths: string[]): string[] {
    const others = paths.filter((path) => !this.isArtifact(path));
    if (others.length === 0 || others.length === paths.length) return paths;
    return paths.filter((path) => !this.isArtifact(path) || this.#leadsOutOfArtifacts(path));
  }

  /** Links among artifacts are not followed, so only the key can cover the target of such a source. */
  #leadsOutOfArtifacts(path: string): boolean {
    const full = onDisk(this.#root, path);
    if (this.outputFolderOf(path) !== undefined || !statThrough(full)) return false;
    return !this.isArtifact(relativePath(realpathSync.native(this.#root), realpathSync.native(full)));
  }
}

function inOrder(paths: string[]): string[] {
  return paths.sort().filter((path, index) => path !== paths[index - 1]);
}

function unmatched(rules: readonly Rule[], matches: readonly string[][]): string[] {
  return rules.filter((_, index) => matches[index]?.length === 0).map((rule) => rule.written);
}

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
