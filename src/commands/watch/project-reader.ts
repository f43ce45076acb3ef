import { resolve } from "node:path";
import type { CommandLine } from "../../cli/command-line.ts";
import { canBeReadAgain, createRequest } from "../../cli/request.ts";
import { loadTree, loadValuesFile } from "../../load/index.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import type { ValuesFile } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { planRun } from "../../plan/index.ts";
import type { CommandInput } from "../project.ts";
import { type Planned, planOrAsk } from "../run/index.ts";
import type { WatchedPaths } from "./watched-paths.ts";

export type LoadResult = Planned | { tree?: Tree; problems: readonly Problem[] };

/** Reloads the project each time, and watches every file that affects the plan. */
export class ProjectReader {
  readonly #commandLine: CommandLine;
  readonly #watchedPaths: WatchedPaths;
  readonly #piped = new Map<string, ValuesFile>();
  #root: string | undefined;
  #answers: Setting[] | undefined;

  constructor(commandLine: CommandLine, watchedPaths: WatchedPaths) {
    this.#commandLine = commandLine;
    this.#watchedPaths = watchedPaths;
  }

  /** Returns an exit code if the user interrupts a prompt. */
  async read(): Promise<LoadResult | number> {
    const { line, options } = this.#commandLine;
    let tree: Tree | undefined;
    try {
      const start = this.#root ?? options.C ?? ".";
      tree = await loadTree({ start, steps: options.steps }, this.#commandLine.world);
      this.#holdRoot(tree.top.pipeline.root);
      this.#watchedPaths.addTree(tree);
      const world = this.#watchingWorld();
      const valuesFiles = (options.values ?? []).map((path) => this.#valuesFile(resolve(world.cwd, path)));
      const request = { ...createRequest(line, { ...options, values: [] }, tree, world), valuesFiles };
      return await this.#plan({ line, options, request, tree, world });
    } catch (thrown) {
      if (!(thrown instanceof SplatError)) throw thrown;
      for (const { at } of thrown.problems) if (at) this.#watchedPaths.addFile(at.file);
      return { tree, problems: thrown.problems };
    }
  }

  /** Prompts for missing values only until the first plan succeeds. Later plans reuse the answers. */
  async #plan(input: CommandInput): Promise<Planned | number> {
    const { request: typed, tree, world } = input;
    if (this.#answers) {
      const request = { ...typed, settings: [...typed.settings, ...this.#answers] };
      return { input: { ...input, request }, plan: planRun(tree, request, world) };
    }
    const planned = await planOrAsk(input);
    if (typeof planned !== "number")
      this.#answers = planned.input.request.settings.slice(typed.settings.length);
    return planned;
  }

  /** While the pipeline file is missing, as during a branch switch, one in a parent folder must not run instead. */
  #holdRoot(root: string): void {
    this.#root ??= root;
    if (root !== this.#root)
      throw new SplatError([
        error("the pipeline file was removed", {
          hint: "Restore the file, or press Ctrl-C to stop watching.",
        }),
      ]);
  }

  #valuesFile(path: string): ValuesFile {
    const piped = this.#piped.get(path);
    if (piped) return piped;
    const file = loadValuesFile(path);
    if (canBeReadAgain(path, this.#commandLine.world)) this.#watchedPaths.addFile(path);
    else this.#piped.set(path, file);
    return file;
  }

  /** A world that watches each path that planning tests: dotenv files, optional scripts and `exists()`. */
  #watchingWorld(): World {
    const { world } = this.#commandLine;
    const kindOf = (path: string) => {
      this.#watchedPaths.addFile(path);
      return world.kindOf(path);
    };
    return { ...world, kindOf };
  }
}
