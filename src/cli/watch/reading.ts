import { resolve } from "node:path";
import { loadTree, loadValuesFile } from "../../load/index.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import type { ValuesFile } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { planRun } from "../../plan/index.ts";
import type { Interests } from "../../watch/interests.ts";
import type { Command, CommandLine } from "../command.ts";
import { canBeReadAgain, requestOf } from "../request.ts";
import { type Planned, planOrAsk } from "../run.ts";

export type Reading = Planned | { tree?: Tree; mistakes: readonly Problem[] };

/** Reads the project afresh each time, and notes every file that has a say in the plan. */
export class ProjectReader {
  readonly #commandLine: CommandLine;
  readonly #interests: Interests;
  readonly #piped = new Map<string, ValuesFile>();
  #root: string | undefined;
  #answers: Setting[] | undefined;

  constructor(commandLine: CommandLine, interests: Interests) {
    this.#commandLine = commandLine;
    this.#interests = interests;
  }

  /** Gives an exit code if a question is broken off. */
  async read(): Promise<Reading | number> {
    const { line, options } = this.#commandLine;
    let tree: Tree | undefined;
    try {
      const start = this.#root ?? options.C ?? ".";
      tree = await loadTree({ start, steps: options.steps }, this.#commandLine.world);
      this.#holdRoot(tree.top.pipeline.root);
      this.#interests.addTree(tree);
      const world = this.#notingWorld();
      const valuesFiles = (options.values ?? []).map((path) => this.#valuesFile(resolve(world.cwd, path)));
      const request = { ...requestOf(line, { ...options, values: [] }, tree, world), valuesFiles };
      return await this.#plan({ line, options, request, tree, world });
    } catch (thrown) {
      if (!(thrown instanceof SplatError)) throw thrown;
      for (const { at } of thrown.problems) if (at) this.#interests.addFile(at.file);
      return { tree, mistakes: thrown.problems };
    }
  }

  /** Missing values are asked for only until there has been a plan. The answers hold from then on. */
  async #plan(command: Command): Promise<Planned | number> {
    const { request: typed, tree, world } = command;
    if (this.#answers) {
      const request = { ...typed, settings: [...typed.settings, ...this.#answers] };
      return { command: { ...command, request }, plan: planRun(tree, request, world) };
    }
    const planned = await planOrAsk(command);
    if (typeof planned !== "number")
      this.#answers = planned.command.request.settings.slice(typed.settings.length);
    return planned;
  }

  /** While the pipeline file is away, as in a change of branch, one further up must not run in its place. */
  #holdRoot(root: string): void {
    this.#root ??= root;
    if (root !== this.#root) throw new SplatError([error("the pipeline file is gone")]);
  }

  #valuesFile(path: string): ValuesFile {
    const piped = this.#piped.get(path);
    if (piped) return piped;
    const file = loadValuesFile(path);
    if (canBeReadAgain(path, this.#commandLine.world)) this.#interests.addFile(path);
    else this.#piped.set(path, file);
    return file;
  }

  /** A plan asks after its dotenv files, optional scripts and `exists()` paths, there or not. */
  #notingWorld(): World {
    const { world } = this.#commandLine;
    const kindOf = (path: string) => {
      this.#interests.addFile(path);
      return world.kindOf(path);
    };
    return { ...world, kindOf };
  }
}
