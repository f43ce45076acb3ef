import { relative, sep } from "node:path";
import type { Launch } from "../../model/plan.ts";
import { covers, parseRules, type Rule } from "./patterns.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";
import { walk } from "./walk.ts";

export interface Listing {
  files: Snapshot;
  /** The globs that match nothing. */
  unmatched: string[];
}

/** The files of one step, as they are on disk each time that it is asked. */
export class StepFiles {
  readonly #root: string;
  readonly #signal: AbortSignal;
  readonly #sources: Rule[];
  readonly #artifacts: Rule[];
  readonly scripts: readonly string[];

  constructor(root: string, launch: Launch, signal: AbortSignal) {
    this.#root = root;
    this.#signal = signal;
    this.#sources = parseRules(launch.sources ?? [], root);
    this.#artifacts = parseRules(launch.artifacts ?? [], root);
    const scripts = launch.file === undefined ? launch.helpers : [launch.file, ...launch.helpers];
    this.scripts = scripts.map((path) => relative(root, path).replaceAll(sep, "/"));
  }

  isArtifact(path: string): boolean {
    return covers(this.#artifacts, path);
  }

  /** Its sources, its script and its helpers. */
  async inputs(earlier: Snapshot): Promise<Listing> {
    const matches = walk(this.#root, this.#sources, "sources");
    const paths = [...matches.flatMap((found) => this.#withoutArtifacts(found)), ...this.scripts];
    return {
      files: await this.#snapshot(paths, earlier, true),
      unmatched: unmatched(this.#sources, matches),
    };
  }

  async artifacts(earlier: Snapshot): Promise<Listing> {
    const matches = walk(this.#root, this.#artifacts, "artifacts");
    const files = await this.#snapshot(matches.flat(), earlier, false);
    return { files, unmatched: unmatched(this.#artifacts, matches) };
  }

  /** A glob that matches artifacts alone names files that the step rewrites in place. Those stay sources. */
  #withoutArtifacts(paths: string[]): string[] {
    const others = paths.filter((path) => !this.isArtifact(path));
    return others.length > 0 ? others : paths;
  }

  #snapshot(paths: string[], earlier: Snapshot, followLinks: boolean): Promise<Snapshot> {
    const sorted = paths.sort().filter((path, index) => path !== paths[index - 1]);
    return takeSnapshot(sorted, { root: this.#root, earlier, followLinks, signal: this.#signal });
  }
}

function unmatched(rules: readonly Rule[], matches: readonly string[][]): string[] {
  return rules.filter((_, index) => matches[index]?.length === 0).map((rule) => rule.written);
}
