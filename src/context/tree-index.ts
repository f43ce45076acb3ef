import { parseCellId } from "../model/cell.ts";
import type { Param } from "../model/declaration.ts";
import { nameKey, showName } from "../model/names.ts";
import type { TypedParam } from "../model/plan.ts";
import {
  declaredBy,
  type Group,
  isPipelineTop,
  nodesIn,
  type Step,
  settingsOf,
  type Tree,
  type TreeNode,
} from "../model/tree.ts";
import { memoize } from "../util/memoize.ts";
import { allParamsOf } from "./params.ts";
import { findReferencedNames } from "./referenced-names.ts";

/** The names that one step or group declares or refers to, each by its key. */
export interface NodeNames {
  /** The parameters of a group, or of every script that a step may run. */
  params: readonly TypedParam[];
  declared: ReadonlyMap<string, readonly TypedParam[]>;
  /** PowerShell's common parameters, which are in neither of those. */
  common: readonly TypedParam[];
  /** Names in references, conditions and a matrix, as they are spelled there. */
  referenced: ReadonlyMap<string, string>;
}

/** Facts about a whole tree that do not depend on the request: its ids, and which names each node uses. */
export class TreeIndex {
  readonly top: Group;
  /** By id, in running order. */
  readonly nodes: ReadonlyMap<string, TreeNode>;
  readonly steps: readonly Step[];
  /** The top group of each pipeline, outermost first. */
  readonly pipelines: readonly Group[];
  /** The profile names of all the pipelines. */
  readonly profiles: ReadonlySet<string>;
  /** A name that is secret anywhere is secret everywhere. */
  readonly secretNames = new Set<string>();
  /** The secret names that are only ever a PowerShell credential, whose user name is no secret. */
  readonly credentialNames = new Set<string>();
  readonly booleanNames = new Set<string>();
  /** The names that some parameter reads from the variable that its `env` key names. */
  readonly namesFromVariables = new Set<string>();
  /** For each output name, the id of a step that writes it. */
  readonly producers = new Map<string, string>();

  #used: ReadonlyMap<string, string> | undefined;

  readonly names: (node: TreeNode) => NodeNames = memoize((node) => collectNames(node, this.booleanNames));

  constructor({ top }: Tree) {
    const all = nodesIn(top);
    this.top = top;
    this.nodes = new Map(all.map((node) => [node.id, node]));
    this.steps = all.filter((node) => node.kind === "step");
    this.pipelines = all.filter((node): node is Group => node.kind === "group" && isPipelineTop(node));
    this.profiles = new Set(this.pipelines.flatMap(({ pipeline }) => [...pipeline.profiles.keys()]));
    for (const node of all) {
      for (const { value } of node.entry.outputs ?? []) this.producers.set(nameKey(value), node.id);
      for (const param of declaredBy(node)) {
        if (param.secret) this.secretNames.add(nameKey(param.name));
        if (param.env) this.namesFromVariables.add(nameKey(param.name));
        if (isBoolean(param)) this.booleanNames.add(nameKey(param.name));
      }
    }
    const secrets = this.secretNames.size > 0 ? all.flatMap(declaredBy).filter(({ secret }) => secret) : [];
    for (const { name } of secrets) this.credentialNames.add(nameKey(name));
    for (const { name, dotnetType } of secrets)
      if (dotnetType !== "pscredential") this.credentialNames.delete(nameKey(name));
  }

  /** Whether anything in the tree declares a name or refers to it. */
  uses(key: string): boolean {
    this.#used ??= this.usedNames();
    return this.#used.has(key);
  }

  declares(node: TreeNode, key: string): boolean {
    return this.names(node).declared.has(key);
  }

  refersTo(node: TreeNode, key: string): boolean {
    return this.names(node).referenced.has(key);
  }

  /** The names that some nodes declare or refer to: name key to display name. */
  usedNames(nodes: Iterable<TreeNode> = this.nodes.values()): Map<string, string> {
    const used = new Map<string, string>();
    for (const node of nodes) {
      const { params, referenced } = this.names(node);
      for (const { key, shown } of params) used.set(key, used.get(key) ?? shown);
      for (const [key, name] of referenced) used.set(key, used.get(key) ?? showName(name));
    }
    return used;
  }

  /** The names that anything in the tree declares, sets or writes as an output: name key to display name. */
  definedNames(): Map<string, string> {
    const names = [...this.nodes.values()].flatMap((node) => {
      const { matrix, outputs = [] } = node.entry;
      const named = [...declaredBy(node), ...settingsOf(node), ...(matrix?.value ?? [])];
      return [...named.map(({ name }) => name), ...outputs.map(({ value }) => value)];
    });
    return new Map([...names, "splat"].map((name) => [nameKey(name), showName(name)]));
  }

  /** Finds a step by its id, with or without matrix cells. */
  findStep(id: string): Step | undefined {
    const node = this.nodes.get(id) ?? this.nodes.get(parseCellId(id).id);
    return node?.kind === "step" ? node : undefined;
  }
}

const indexes = new WeakMap<Tree, TreeIndex>();

export function indexTree(tree: Tree): TreeIndex {
  const index = indexes.get(tree) ?? new TreeIndex(tree);
  indexes.set(tree, index);
  return index;
}

function collectNames(node: TreeNode, booleanNames: ReadonlySet<string>): NodeNames {
  const all = allParamsOf(node, booleanNames);
  const params = all.filter(({ common }) => !common);
  const declared = new Map<string, TypedParam[]>();
  for (const param of params) declared.set(param.key, [...(declared.get(param.key) ?? []), param]);
  return {
    params,
    declared,
    common: all.filter(({ common }) => common),
    referenced: findReferencedNames(node),
  };
}

function isBoolean(param: Param): boolean {
  if (param.type) return param.type === "boolean";
  return param.default?.kind === "text" && param.default.typed === "boolean";
}
