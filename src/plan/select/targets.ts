import { resolve } from "node:path";
import { nodesMatching, suggestId } from "../../context/match-ids.ts";
import type { TreeIndex } from "../../context/tree-index.ts";
import { isMiseDefault } from "../../languages/task-comments/mise/names.ts";
import { type CellChoice, parseCellId } from "../../model/cell.ts";
import { isGlob } from "../../model/glob.ts";
import { isSamePath } from "../../model/paths.ts";
import { error, type Place, type Problem } from "../../model/problem.ts";
import {
  chainOf,
  findFolderNamedLike,
  type Group,
  isPipelineTop,
  type Step,
  type TreeNode,
  type Variant,
} from "../../model/tree.ts";
import { isChosenByValue } from "../choose-script.ts";

/** Other runners have these as subcommands, where splat has options. */
const COMMAND_NAMES = new Set(["help", "list", "init", "check", "version"]);

/** The part of the tree that a target selects, before matrices are expanded. */
export interface Picked {
  /** Undefined for a group that exists only to keep an order. */
  node?: TreeNode;
  parallel: boolean;
  children: Picked[];
  /** The group itself was selected, not just something inside it. */
  isWhole?: boolean;
  choice?: CellChoice;
  variant?: Variant;
}

/** What a target names. */
export interface Match {
  nodes: TreeNode[];
  /** By the id of the node that has the matrix. */
  choices?: ReadonlyMap<string, CellChoice>;
  variant?: Variant;
  /** The target is `.`, which means the whole pipeline and not its `default`. */
  whole?: boolean;
}

export interface Target {
  value: string;
  at?: Place;
}

export class TargetResolver {
  readonly #treeIndex: TreeIndex;
  readonly #cwd: string;
  readonly #problems: Problem[];

  constructor(treeIndex: TreeIndex, cwd: string, problems: Problem[]) {
    this.#treeIndex = treeIndex;
    this.#cwd = cwd;
    this.#problems = problems;
  }

  /** Finds what a target names in the pipeline at `top`, if anything. */
  match(target: string, top = this.#treeIndex.top): Match | undefined {
    const prefix = top.id === "" ? "" : `${top.id}/`;
    const { id, choices } = parseCellId(target);
    if (choices.size > 0 && !this.#treeIndex.nodes.has(prefix + target)) {
      const node = id === "." ? top : this.#treeIndex.nodes.get(prefix + id);
      const byId = [...choices].map(([owner, choice]) => [owner ? prefix + owner : top.id, choice] as const);
      return node && { nodes: [node], choices: new Map(byId), whole: id === "." };
    }
    const nodes = nodesMatching(target, this.#treeIndex, top);
    if (nodes.length === 0) return this.#matchPath(target, top);
    const script =
      top.pipeline.commands && nodes[0]?.id === prefix + target ? findScriptNamedLike(nodes[0]) : undefined;
    if (script) return { nodes: [script] };
    if (!isGlob(target) || nodes[0]?.id === prefix + target) return { nodes, whole: nodes[0] === top };
    const isOpen = (node: TreeNode): boolean =>
      chainOf(node)
        .slice(chainOf(top).length)
        .every(({ entry }) => !entry.manual);
    // A default task has its folder's name, so that it can depend on `folder/*`.
    return { nodes: nodes.filter((node) => isOpen(node) && !isDefaultTask(node)) };
  }

  /** Selects what a target names, from `top` down. An invalid target is reported, and selects nothing. */
  pick({ value, at }: Target, top = this.#treeIndex.top, noun = "step or group"): Picked {
    const match = this.match(value, top);
    const picked: Picked = { node: top, parallel: isParallel(top), children: [] };
    const problem = this.#checkMatch({ value, at }, match, noun);
    if (problem) this.#problems.push({ ...problem, at });
    if (!match || problem) return picked;

    picked.choice = match.choices?.get(top.id);
    for (const node of match.nodes) {
      const inner = match.whole ? this.#contents(node as Group) : this.#expand(node);
      if (node === top) return { ...inner, choice: picked.choice };
      attach(picked, { ...inner, variant: match.variant }, match.choices);
    }
    return picked;
  }

  #expand(node: TreeNode): Picked {
    if (node.kind === "step") return { node, parallel: false, children: [] };
    const defaultTasks = defaultTasksOf(node);
    if (defaultTasks) return this.#contents(node, defaultTasks);
    const { defaults } = node.pipeline;
    if (!isPipelineTop(node) || !defaults) return this.#contents(node);
    const children = defaults.map((target) => ({ ...this.pick(target, node), node: undefined }));
    return { node, parallel: false, children };
  }

  #contents(group: Group, members = group.children): Picked {
    const children = members.filter(({ entry }) => !entry.manual).map((child) => this.#expand(child));
    return { node: group, parallel: isParallel(group), children, isWhole: true };
  }

  #matchPath(target: string, top: Group): Match | undefined {
    if (!/[\\/.]/.test(target)) return undefined;
    for (const path of [resolve(this.#cwd, target), resolve(top.pipeline.root, target)]) {
      const isAt = ({ program }: Variant): boolean =>
        program.kind === "script" && isSamePath(program.path, path);
      const { steps, nodes } = this.#treeIndex;
      const isFixed = (step: Step): boolean => !isChosenByValue(step) && step.variants.some(isAt);
      const step =
        steps.find(({ files }) => files.some((file) => isSamePath(file, path))) ??
        steps.find(isFixed) ??
        steps.find(({ variants }) => variants.some(isAt));
      if (step) return { nodes: [step], variant: step.variants.find(isAt) ?? step.twin };
      const folder = [...nodes.values()].find(
        (node) => node.kind === "group" && isSamePath(node.at.file, path),
      );
      if (folder) return { nodes: [folder] };
    }
    return undefined;
  }

  #checkMatch({ value: target, at }: Target, match: Match | undefined, noun: string): Problem | undefined {
    if (!match) {
      const hint =
        at === undefined && this.#meansCommand(target)
          ? `Did you mean "splat --${target}"?`
          : suggestId(parseCellId(target).id, this.#treeIndex);
      return error(`there is no ${noun} "${target}"`, { hint });
    }
    if (match.nodes.length === 0) {
      const hint = "A manual step runs only when it is named by its id.";
      return error(`"${target}" matches only steps that are manual`, { hint });
    }
    for (const id of match.choices?.keys() ?? []) {
      if (this.#treeIndex.nodes.get(id)?.entry.matrix) continue;
      const hint = "Remove the part in square brackets.";
      return error(`"${target}" names a matrix cell, but ${id || "the pipeline"} has no matrix`, { hint });
    }
    return undefined;
  }

  /** Whether a target names one of splat's commands, and no step in any group or case. */
  #meansCommand(target: string): boolean {
    const hasName = (id: string): boolean => id.split("/").at(-1)?.toLowerCase() === target;
    return COMMAND_NAMES.has(target) && ![...this.#treeIndex.nodes.keys()].some(hasName);
  }
}

/** In mise's task folders, a folder with a `_default` script means that script alone. */
export function defaultTasksOf(node: TreeNode): TreeNode[] | undefined {
  const tasks = node.kind === "group" ? node.children.filter(isDefaultTask) : [];
  return tasks.length > 0 ? tasks : undefined;
}

function isDefaultTask(node: TreeNode): boolean {
  return node.kind === "step" && node.files.some(isMiseDefault);
}

/** On a group with a matrix, `parallel` applies to the cells. */
function isParallel({ entry }: Group): boolean {
  return entry.parallel === true && !entry.matrix;
}

/** Adds a pick under `top`, with the groups in between. Consecutive picks in one group share that group. */
function attach(top: Picked, leaf: Picked, choices: Match["choices"]): void {
  const chain = chainOf(leaf.node as TreeNode);
  let holder = top;
  for (const group of chain.slice(chain.indexOf(top.node as TreeNode) + 1, -1) as Group[]) {
    let next = holder.children.at(-1);
    if (next?.node !== group) {
      next = { node: group, parallel: isParallel(group), children: [], choice: choices?.get(group.id) };
      holder.children.push(next);
    }
    holder = next;
  }
  holder.children.push({ ...leaf, choice: choices?.get(leaf.node?.id ?? "") });
}

/** Joins consecutive picks from the same group, so that those of a parallel group run in parallel. */
export function joinPicks(picks: readonly Picked[]): Picked[] {
  const joined: Picked[] = [];
  for (const pick of picks) {
    const last = joined.at(-1);
    const isSameGroup =
      last?.node?.kind === "group" && last.node === pick.node && !last.choice && !pick.choice;
    if (last && isSameGroup && last.parallel === pick.parallel) {
      joined[joined.length - 1] = { ...last, children: joinPicks([...last.children, ...pick.children]) };
    } else joined.push(pick);
  }
  return joined;
}

export function stepsPicked({ node, children }: Picked): Step[] {
  return node?.kind === "step" ? [node] : children.flatMap(stepsPicked);
}

/** With `commands: true`, `test` names test.sh, and `test/` the folder beside it. */
function findScriptNamedLike(group: TreeNode): TreeNode | undefined {
  if (group.kind !== "group") return undefined;
  return group.parent?.children.find((node) => node.kind === "step" && findFolderNamedLike(node) === group);
}
