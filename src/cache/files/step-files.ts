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

/** The files of one step, as they are on disk each time that it is asked. */
export class StepFiles {
  readonly #root: string;
  readonly #signal: AbortSignal;
  readonly #sources: Rule[];
  readonly #artifacts: Rule[];
  /** The rules of `artifacts` for places that `sources` reach only from above. */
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

  /** The files in its key: its sources, its script and its helpers. A result lists the sources among its artifacts. */
  async inputs(earlier?: Inputs): Promise<Listing<Inputs>> {
    const matches = walk(this.#root, this.#sources, "sources");
    return {
      files: await readInputs(this.#inputPaths(matches), earlier, this.#root, this.#signal),
      unmatched: unmatched(this.#sources, matches),
    };
  }

  /** All its sources, its script and its helpers, for one who compares them one by one. */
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

  /** Links among artifacts are not followed, so only the key can hold what such a source leads to. */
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
