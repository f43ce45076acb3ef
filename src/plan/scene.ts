import { dirname } from "node:path";
import { error, type Problem, SplatError, showPath, warning } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { entriesAround, type Tree, type TreeNode, type Variant } from "../model/tree.ts";
import { type Environment, readVariable, type World } from "../model/world.ts";
import { Acceptor } from "./bind/accept.ts";
import { type Catalog, catalogOf, rootFor } from "./catalog.ts";
import { Context } from "./context/context.ts";
import { Offers, type Standpoint } from "./context/gather.ts";
import { type Layers, layersOf } from "./context/layers.ts";
import { attempt, Unresolvable, Waiting } from "./context/offer.ts";
import { paramsOf } from "./params.ts";
import { resolvePath } from "./paths.ts";
import { Secrets } from "./secrets.ts";

export type Viewpoint = Pick<Standpoint, "id" | "node" | "cells" | "extra"> & { variant?: Variant };

export interface View {
  context: Context;
  /** What the `dotenv` files around it add to the inherited environment. */
  dotenv: Readonly<Record<string, string>>;
  here: string;
}

interface Loaded {
  dotenv: View["dotenv"];
  env: Environment;
}

/** A tree and a request: all that the steps of one plan have in common. */
export class Scene {
  readonly tree: Tree;
  readonly catalog: Catalog;
  readonly request: Request;
  readonly world: World;
  readonly root: string;
  readonly layers: Layers;
  readonly secrets: Secrets;
  readonly acceptor: Acceptor;
  /** Those of the request and the layers, whatever is selected. */
  readonly problems: Problem[] = [];
  readonly #loaded = new Map<string, Loaded>();

  constructor(tree: Tree, request: Request, world: World) {
    this.tree = tree;
    this.catalog = catalogOf(tree);
    this.request = request;
    this.world = world;
    this.root = tree.top.home.root;
    this.layers = layersOf(this.catalog, request, world.cwd, this.problems);
    this.secrets = new Secrets(this.catalog, request);
    this.secrets.noteEnvironment(world.env, world.os);
    this.acceptor = new Acceptor(this.root, this.secrets, world);
  }

  view({ id, node, cells, extra, variant }: Viewpoint, problems: Problem[]): View {
    const entry = variant?.entry ?? node.entry;
    const params = node.kind === "step" ? paramsOf(node, variant, this.catalog) : [];
    const here = hereOf(node, variant);
    const contextIn = (env: Environment): Context => {
      const owed = this.request.owed?.get(id);
      const standpoint = { id, node, cells, extra, entry, params, here, env, owed, os: this.world.os };
      const offers = new Offers(standpoint, this.layers, this.catalog, problems);
      return new Context(standpoint, offers, (piece, rules) => this.acceptor.normalize(piece, rules));
    };

    const context = contextIn(this.world.env);
    const written = entriesAround(node, entry).flatMap(({ dotenv }) => dotenv ?? []);
    if (written.length === 0) return { context, dotenv: {}, here };

    const paths = written.flatMap(({ value, at }) => {
      const filled = attempt(() => context.fill(value, at));
      if (filled instanceof Unresolvable) problems.push(filled.problem);
      else if (filled instanceof Waiting) problems.push(error('"dotenv" cannot wait for an output', { at }));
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

function hereOf(node: TreeNode, variant: Variant | undefined): string {
  if (variant?.program.kind === "script") return dirname(variant.program.path);
  return node.kind === "step" ? dirname(node.at.file) : node.home.root;
}
