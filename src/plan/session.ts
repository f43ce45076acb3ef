import { dirname } from "node:path";
import { Context, type StepContext } from "../context/context.ts";
import { collectLayers, type Layers } from "../context/layers.ts";
import { paramsOf } from "../context/params.ts";
import { Secrets } from "../context/secrets.ts";
import { StepLayers, type StepScope } from "../context/step-layers.ts";
import { indexTree, type TreeIndex } from "../context/tree-index.ts";
import { PendingOutput, tryResolve, ValueError } from "../context/unresolved.ts";
import { resolvePath } from "../model/paths.ts";
import { error, isError, type Problem, SplatError, showPath, warning } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { entriesAround, rootFor, type Tree, type TreeNode, type Variant } from "../model/tree.ts";
import { type Environment, readVariable, type World } from "../model/world.ts";
import { ValueConverter } from "../splat/value-converter.ts";

export type ContextOptions = Pick<StepScope, "id" | "node" | "cells" | "extra"> & { variant?: Variant };

interface Loaded {
  dotenv: StepContext["dotenv"];
  env: Environment;
}

/** What all the steps of one plan share: the tree, the request, and the layers of values built from them. */
export class PlanSession {
  readonly tree: Tree;
  readonly treeIndex: TreeIndex;
  readonly request: Request;
  readonly world: World;
  readonly root: string;
  readonly layers: Layers;
  readonly secrets: Secrets;
  readonly converter: ValueConverter;
  /** The problems of the request and its layers, whatever is selected. */
  readonly problems: Problem[] = [];
  readonly #loaded = new Map<string, Loaded>();

  constructor(tree: Tree, request: Request, world: World) {
    this.tree = tree;
    this.treeIndex = indexTree(tree);
    this.request = request;
    this.world = world;
    this.root = tree.top.pipeline.root;
    this.problems.push(...(request.warnings ?? []));
    this.layers = collectLayers(this.treeIndex, request, world.cwd, this.problems);
    this.secrets = new Secrets(this.treeIndex, request);
    this.secrets.noteEnvironment(world.env, world.os);
    this.converter = new ValueConverter(this.root, this.secrets, world);
  }

  createContext({ id, node, cells, extra, variant }: ContextOptions, problems: Problem[]): StepContext {
    const entry = variant?.entry ?? node.entry;
    const params = node.kind === "step" ? paramsOf(node, variant, this.treeIndex.booleanNames) : [];
    const here = stepFolder(node, variant);
    const contextIn = (env: Environment): Context => {
      const requiredSecretSources = this.request.requiredSecretSources?.get(id);
      const scope = {
        id,
        node,
        cells,
        extra,
        entry,
        params,
        here,
        env,
        requiredSecretSources,
        os: this.world.os,
      };
      const layers = new StepLayers(scope, this.layers, this.treeIndex, problems);
      return new Context(scope, layers, (sourced, rules) => this.converter.normalize(sourced, rules));
    };

    const context = contextIn(this.world.env);
    const written = entriesAround(node, entry).flatMap(({ dotenv }) => dotenv ?? []);
    if (written.length === 0) return { context, dotenv: {}, here };

    const paths = written.flatMap(({ value, at }) => {
      const filled = tryResolve(() => context.interpolate(value, at));
      if (filled instanceof ValueError) problems.push(filled.problem);
      else if (filled instanceof PendingOutput)
        problems.push(error('"dotenv" cannot wait for an output', { at }));
      else if (filled?.kind === "text") {
        const path = resolvePath(rootFor(node, at), filled.text, this.world);
        if (this.world.kindOf(path) === "file") return [path];
        problems.push(
          warning(`there is no file ${showPath(path, this.root)}, so it sets no variables`, { at }),
        );
      }
      return [];
    });
    const { dotenv, env } = this.#load(paths, problems);
    return { context: contextIn(env), dotenv, here };
  }

  /** A later file beats an earlier one, and the real environment beats them all. */
  #load(paths: readonly string[], problems: Problem[]): Loaded {
    const identity = paths.join("\0");
    const known = this.#loaded.get(identity);
    if (known) return known;

    const { world } = this;
    const pairs = paths.flatMap((path) => {
      try {
        return [...world.readDotenv(path)];
      } catch (thrown) {
        if (!(thrown instanceof SplatError)) throw thrown;
        problems.push(...thrown.problems);
        return [];
      }
    });
    const dotenv = Object.fromEntries(
      pairs.filter(([name]) => readVariable(world.env, name, world.os) === undefined),
    );
    this.secrets.noteEnvironment(Object.fromEntries(pairs), world.os);
    const loaded = { dotenv, env: { ...world.env, ...dotenv } };
    this.#loaded.set(identity, loaded);
    return loaded;
  }
}

function stepFolder(node: TreeNode, variant: Variant | undefined): string {
  if (variant?.program.kind === "script") return dirname(variant.program.path);
  return node.kind === "step" ? dirname(node.at.file) : node.pipeline.root;
}

/** Throws if the tree has errors: its entries are then incomplete, and planning would report false problems. */
export function createSession(tree: Tree, request: Request, world: World): PlanSession {
  if (tree.problems.some(isError)) throw new SplatError(tree.problems);
  return new PlanSession(tree, request, world);
}

/** Removes duplicate problems, and masks secrets in the rest. */
export function tidyProblems(problems: readonly Problem[], { secrets }: PlanSession): Problem[] {
  const distinct = new Map(problems.map((one) => [JSON.stringify([one.step, one.message, one.at]), one]));
  return [...distinct.values()].map((problem) => secrets.maskProblem(problem));
}
