import { dirname } from "node:path";
import { Context, type StepContext } from "../context/context.ts";
import { collectLayers, type Layers } from "../context/layers.ts";
import { listStepParams } from "../context/params.ts";
import { Secrets } from "../context/secrets.ts";
import { StepLayers, type StepScope } from "../context/step-layers.ts";
import { indexTree, type TreeIndex } from "../context/tree-index.ts";
import { isError, type Problem, SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { entriesAround, type Tree, type TreeNode, type Variant } from "../model/tree.ts";
import type { Environment, World } from "../model/world.ts";
import { ValueConverter } from "../splat/value-converter.ts";
import { EntryFiles } from "./entry-files.ts";

export type ContextOptions = Pick<StepScope, "id" | "node" | "cells" | "extra"> & { variant?: Variant };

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
  readonly files: EntryFiles;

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
    this.files = new EntryFiles(this);
  }

  createContext({ id, node, cells, extra, variant }: ContextOptions, problems: Problem[]): StepContext {
    const entry = variant?.entry ?? node.entry;
    const params = node.kind === "step" ? listStepParams(node, variant, this.treeIndex.booleanNames) : [];
    const here = stepFolder(node, variant);
    const requiredSecretSources = this.request.requiredSecretSources?.get(id);
    const contextWith = (env: Environment, configs: readonly Layers[]): Context => {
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
      const layers = new StepLayers(scope, [this.layers, ...configs], this.treeIndex, problems);
      return new Context(scope, layers, (sourced, rules) => this.converter.normalize(sourced, rules));
    };
    const contextIn = (env: Environment, found: Problem[]): Context =>
      contextWith(
        env,
        this.files.configLayers({ node, entry }, (configs) => contextWith(env, configs), found),
      );

    const { env } = this.world;
    if (!entriesAround(node, entry).some(({ dotenv }) => dotenv))
      return { context: contextIn(env, problems), dotenv: {}, here };
    // A config file's path may need a variable from `dotenv`, so its problems count only once those are known.
    const dotenv = this.files.dotenv({ node, entry }, contextIn(env, []), problems);
    return { context: contextIn({ ...env, ...dotenv }, problems), dotenv, here };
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
