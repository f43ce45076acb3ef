// The files that entries name with `config` and `dotenv`. A path may hold references, so each is read when a step's
// context first needs it.

import type { Context } from "../context/context.ts";
import { addToLayers, fromSettings, type Layers, type ValuesByKey } from "../context/layers.ts";
import type { Secrets } from "../context/secrets.ts";
import type { TreeIndex } from "../context/tree-index.ts";
import { PendingOutput, tryResolve, ValueError } from "../context/unresolved.ts";
import { expandLine, looksLikeReference } from "../model/dotenv.ts";
import type { ConfigFile, Entry } from "../model/entry.ts";
import { resolvePath } from "../model/paths.ts";
import { collectProblems, error, type Located, type Problem, showPath, warning } from "../model/problem.ts";
import { type Setting, settingsInMount } from "../model/setting.ts";
import { chainOf, depthOf, entriesAround, rootFor, type TreeNode } from "../model/tree.ts";
import type { Raw } from "../model/value.ts";
import { readVariable, type World } from "../model/world.ts";

interface FileServices {
  treeIndex: TreeIndex;
  secrets: Secrets;
  world: World;
  root: string;
}

/** A step or group, with its own entry. */
interface Owner {
  node: TreeNode;
  entry: Entry;
}

/** The result of reading a file. Each step that uses the file gets its problems. */
interface Read<T> {
  result: T;
  problems: Problem[];
}

export class EntryFiles {
  /** Every config file that a step has asked for, with its settings. A missing one has none. */
  readonly configs = new Map<string, Read<Setting[]>>();
  readonly #layers = new Map<string, Read<Layers>>();
  readonly #dotenvs = new Map<string, Read<Record<string, string>>>();
  readonly #services: FileServices;

  constructor(services: FileServices) {
    this.#services = services;
  }

  /** One layer for each config file around a step. A file's path can refer to the values of those before it. */
  configLayers(
    { node, entry }: Owner,
    contextWith: (layers: readonly Layers[]) => Context,
    problems: Problem[],
  ): Layers[] {
    const layers: Layers[] = [];
    for (const link of chainOf(node)) {
      for (const [index, file] of ((link === node ? entry : link.entry).config ?? []).entries()) {
        const path = this.#locate("config", file, link, () => contextWith(layers), problems);
        if (path === undefined) continue;
        const read = this.#configLayer(path, file, link, index);
        layers.push(read.result);
        problems.push(...read.problems);
      }
    }
    return layers;
  }

  /** The variables that `dotenv` files add. A later file beats an earlier one, and the real environment beats all. */
  dotenv({ node, entry }: Owner, context: Context, problems: Problem[]): Record<string, string> {
    const { world, root } = this.#services;
    const written = entriesAround(node, entry).flatMap(({ dotenv }) => dotenv ?? []);
    const files = written.flatMap((file) => {
      const path = this.#locate("dotenv", file, node, () => context, problems);
      if (path === undefined) return [];
      if (world.kindOf(path) === "file") return { path, expand: file.expand };
      const message = `there is no file ${showPath(path, root)}, so it sets no variables`;
      problems.push(warning(message, { at: file.at, hint: 'Create the file, or fix the path in "dotenv".' }));
      return [];
    });
    const identity = JSON.stringify(files);
    const read = this.#dotenvs.get(identity) ?? this.#readDotenvs(files);
    this.#dotenvs.set(identity, read);
    problems.push(...read.problems);
    return read.result;
  }

  #readDotenvs(files: readonly { path: string; expand?: boolean }[]): Read<Record<string, string>> {
    const { world, secrets } = this.#services;
    const problems: Problem[] = [];
    const variables = new Map<string, string>();
    const inherited = (name: string) => readVariable(world.env, name, world.os);
    const lookUp = (name: string) => inherited(name) ?? variables.get(name);
    for (const { path, expand } of files) {
      const lines = collectProblems(problems, () => world.readDotenv(path)) ?? [];
      for (const line of lines) {
        variables.set(
          line.key,
          expand ? (collectProblems(problems, () => expandLine(line, lookUp)) ?? "") : line.value,
        );
      }
      const unexpanded = expand === undefined ? lines.find(looksLikeReference) : undefined;
      if (!unexpanded) continue;
      const hint =
        "To expand references, write dotenv: { file: PATH, expand: true }. To keep the text as written, write expand: false.";
      problems.push(
        warning(`the value of ${unexpanded.key} looks like a reference, but is not expanded`, {
          at: unexpanded.at,
          hint,
          unquotable: true,
        }),
      );
    }
    secrets.noteEnvironment(Object.fromEntries(variables), world.os);
    return {
      result: Object.fromEntries([...variables].filter(([name]) => inherited(name) === undefined)),
      problems,
    };
  }

  #locate(
    key: string,
    { value, at }: Located<Raw>,
    node: TreeNode,
    context: () => Context,
    problems: Problem[],
  ): string | undefined {
    const filled = value.kind === "text" ? value : tryResolve(() => context().interpolate(value, at));
    if (filled instanceof ValueError) problems.push(filled.problem);
    else if (filled instanceof PendingOutput)
      problems.push(
        error(`"${key}" cannot depend on a step's output`, {
          at,
          hint: "Refer to a value that is known before the run.",
        }),
      );
    else if (filled?.kind === "text")
      return resolvePath(rootFor(node, at), filled.text, this.#services.world);
    return undefined;
  }

  #configLayer(path: string, file: ConfigFile, node: TreeNode, sourceIndex: number): Read<Layers> {
    const { world, root, treeIndex } = this.#services;
    const identity = JSON.stringify([path, node.id, sourceIndex, file.optional]);
    const known = this.#layers.get(identity);
    if (known) return known;

    const config = this.#readConfig(path);
    const problems = [...config.problems];
    if (!file.optional && world.kindOf(path) !== "file") {
      const hint = "Fix the path or the value in it, or write { file: PATH, optional: true }.";
      problems.push(error(`there is no config file ${showPath(path, root)}`, { at: file.at, hint }));
    }
    const details = {
      source: "config",
      depth: depthOf(node),
      base: rootFor(node, file.at),
      sourceIndex,
    } as const;
    const layerValues = fromSettings(settingsInMount(config.result, file.mountId ?? ""), details);
    const result = new Map<TreeNode, ValuesByKey>();
    addToLayers(result, layerValues, node, treeIndex, problems);
    this.#layers.set(identity, { result, problems });
    return { result, problems };
  }

  #readConfig(path: string): Read<Setting[]> {
    const { world, secrets } = this.#services;
    const known = this.configs.get(path);
    if (known) return known;
    const problems: Problem[] = [];
    const exists = world.kindOf(path) === "file";
    const result = (exists && collectProblems(problems, () => world.readValues(path))) || [];
    for (const setting of result) secrets.noteSetting(setting);
    this.configs.set(path, { result, problems });
    return { result, problems };
  }

  /** The settings of the config files that have been read so far. */
  configSettings(): Setting[] {
    return [...this.configs.values()].flatMap(({ result }) => result);
  }
}
