import { realpathSync } from "node:fs";
import { relativePath } from "../../model/paths.ts";
import type { Launch } from "../../model/plan.ts";
import { type Inputs, readInputs } from "./inputs.ts";
import { covers, parseRules, pathsDownTo, type Rule } from "./patterns.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";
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
