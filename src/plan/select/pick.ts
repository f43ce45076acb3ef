import { resolve } from "node:path";
import { isGlob } from "../../model/glob.ts";
import { isMiseDefault } from "../../model/mise.ts";
import { error, type Place, type Problem } from "../../model/problem.ts";
import { type Group, isPipelineTop, type Step, type TreeNode, type Variant } from "../../model/tree.ts";
import { isChosenByValue } from "../bind/script.ts";
import { type Catalog, chainOf } from "../catalog.ts";
import { type CellChoice, parseCellId } from "./cell-id.ts";
import { nodesMatching, suggestId } from "./match.ts";

/** The part of the tree that a target stands for, before any matrix is unfolded. */
export interface Picked {
  /** Left out where it only keeps an order. */
  node?: TreeNode;
  parallel: boolean;
  children: Picked[];
  /** It was picked as a group, and not only on the way to something inside it. */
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
  /** It is `.`, which is all of a pipeline and not its `default`. */
  whole?: boolean;
}

export interface Target {
  value: string;
  at?: Place;
}

export class Picker {
  readonly #catalog: Catalog;
  readonly #cwd: string;
  readonly #problems: Problem[];

  constructor(catalog: Catalog, cwd: string, problems: Problem[]) {
    this.#catalog = catalog;
    this.#cwd = cwd;
    this.#problems = problems;
  }

  /** What a word names, if it is a target of the pipeline at `top`. */
  match(word: string, top = this.#catalog.top): Match | undefined {
    const prefix = top.id === "" ? "" : `${top.id}/`;
    const { id, choices } = parseCellId(word);
    if (choices.size > 0 && !this.#catalog.nodes.has(prefix + word)) {
      const node = id === "." ? top : this.#catalog.nodes.get(prefix + id);
      const byId = [...choices].map(([owner, choice]) => [owner ? prefix + owner : top.id, choice] as const);
      return node && { nodes: [node], choices: new Map(byId), whole: id === "." };
    }
    const nodes = nodesMatching(word, this.#catalog, top);
    if (nodes.length === 0) return this.#matchPath(word, top);
    if (!isGlob(word) || nodes[0]?.id === prefix + word) return { nodes, whole: nodes[0] === top };
    const isOpen = (node: TreeNode): boolean =>
      chainOf(node)
        .slice(chainOf(top).length)
        .every(({ entry }) => !entry.manual);
    // A default task has its folder's name, so that it can depend on `folder/*`.
    return { nodes: nodes.filter((node) => isOpen(node) && !isDefaultTask(node)) };
  }

  /** What a target stands for, from `top` down. A mistake is reported, and picks nothing. */
  pick({ value, at }: Target, top = this.#catalog.top, noun = "step or group"): Picked {
    const match = this.match(value, top);
    const picked: Picked = { node: top, parallel: isParallel(top), children: [] };
    const problem = this.#faultOf(value, match, noun);
    if (problem) this.#problems.push({ ...problem, at });
    if (!match || problem) return picked;

    picked.choice = match.choices?.get(top.id);
    for (const node of match.nodes) {
      const inner = match.whole ? this.#contents(node as Group) : this.#expand(node);
      if (node === top) return { ...inner, choice: picked.choice };
      graft(picked, { ...inner, variant: match.variant }, match.choices);
    }
    return picked;
  }

  #expand(node: TreeNode): Picked {
    if (node.kind === "step") return { node, parallel: false, children: [] };
    const defaultTasks = defaultTasksOf(node);
    if (defaultTasks) return this.#contents(node, defaultTasks);
    const { defaults } = node.home;
    if (!isPipelineTop(node) || !defaults) return this.#contents(node);
    const children = defaults.map((target) => ({ ...this.pick(target, node), node: undefined }));
    return { node, parallel: false, children };
  }

  #contents(group: Group, members = group.children): Picked {
    const children = members.filter(({ entry }) => !entry.manual).map((child) => this.#expand(child));
    return { node: group, parallel: isParallel(group), children, isWhole: true };
  }

  #matchPath(word: string, top: Group): Match | undefined {
    if (!/[\\/.]/.test(word)) return undefined;
    for (const path of [resolve(this.#cwd, word), resolve(top.home.root, word)]) {
      const isAt = ({ program }: Variant): boolean => program.kind === "script" && program.path === path;
      const { steps, nodes } = this.#catalog;
      const isFixed = (step: Step): boolean => !isChosenByValue(step) && step.variants.some(isAt);
      const step =
        steps.find(({ files }) => files.includes(path)) ??
        steps.find(isFixed) ??
        steps.find(({ variants }) => variants.some(isAt));
      if (step) return { nodes: [step], variant: step.variants.find(isAt) ?? step.twin };
      const folder = [...nodes.values()].find((node) => node.kind === "group" && node.at.file === path);
      if (folder) return { nodes: [folder] };
    }
    return undefined;
  }

  #faultOf(word: string, match: Match | undefined, noun: string): Problem | undefined {
    if (!match) return error(`there is no ${noun} "${word}"`, { hint: this.#suggest(word) });
    if (match.nodes.length === 0) {
      const hint = "A manual step runs only when it is named by its id.";
      return error(`"${word}" matches only steps that are manual`, { hint });
    }
    for (const id of match.choices?.keys() ?? []) {
      if (this.#catalog.nodes.get(id)?.entry.matrix) continue;
      return error(`"${word}" names a cell, but ${id || "the pipeline"} has no matrix`);
    }
    return undefined;
  }

  #suggest(word: string): string {
    const ids = [...this.#catalog.nodes.keys()].filter(Boolean);
    const [bare = word] = word.split("[");
    const nested = ids.find((id) => id.endsWith(`/${bare}`));
    if (nested) return `Did you mean "${nested}"?`;
    return suggestId(bare, this.#catalog);
  }
}

/** In mise's task folders, a folder with a `_default` script stands for that script alone. */
export function defaultTasksOf(node: TreeNode): TreeNode[] | undefined {
  const tasks = node.kind === "group" ? node.children.filter(isDefaultTask) : [];
  return tasks.length > 0 ? tasks : undefined;
}

function isDefaultTask(node: TreeNode): boolean {
  return node.kind === "step" && node.files.some(isMiseDefault);
}

/** On a group with a matrix, `parallel` is about the cells. */
function isParallel({ entry }: Group): boolean {
  return entry.parallel === true && !entry.matrix;
}

/** Hangs a pick under `top`, with the groups that lie between. Neighbours in one group share it. */
function graft(top: Picked, leaf: Picked, choices: Match["choices"]): void {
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

/** Several picks in order, but with those that are neighbours in a parallel group side by side. */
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
