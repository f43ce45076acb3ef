import { nameKey } from "../model/names.ts";
import {
  type GraphGroup,
  type GraphNode,
  type GraphStep,
  graphSteps,
  type StepGraph,
} from "../model/overview.ts";
import { ignoreUserError, isError, type Problem, SplatError } from "../model/problem.ts";
import { showTemplate } from "../model/references.ts";
import { EMPTY_REQUEST, type Request } from "../model/request.ts";
import { chainOf, nodesIn, type Tree, type TreeNode } from "../model/tree.ts";
import { rawText } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { maskText } from "../util/mask/index.ts";
import { type InstanceGroup, type InstanceTree, instancesIn, type StepInstance } from "./select/instance.ts";
import { type Selection, selectSteps } from "./select/select.ts";
import { createSession, PlanSession, tidyProblems } from "./session.ts";

/** The graph of some targets. With no target: the default, followed by everything that the default leaves out. */
export function buildGraph(tree: Tree, request: Request, world: World): StepGraph {
  const session = createSession(tree, request, world);
  const problems = [...session.problems];
  const selections = listSelections(session, problems);
  const errors = problems.filter(isError);
  if (errors.length === 0) return { parts: new GraphBuilder(selections, session).parts() };

  const waiting = new Set(errors.map(({ missing, step }) => (missing ? step : undefined)));
  const literalTree = waiting.has(undefined) ? undefined : withMatricesAsWritten(tree, waiting);
  if (literalTree) return buildGraph(literalTree, request, world);
  throw new SplatError(tidyProblems(errors, session));
}

/** The ids of the steps that some targets select, with their dependencies. Empty if the selection has errors. */
export function selectedStepIds(targets: readonly string[], tree: Tree, world: World): string[] {
  if (targets.length === 0) return [];
  const parts = ignoreUserError(
    () => buildGraph(tree, { ...EMPTY_REQUEST, targets: [...targets] }, world).parts,
  );
  return [...new Set(parts?.flatMap(graphSteps).map(({ treeId }) => treeId))];
}

function listSelections(session: PlanSession, problems: Problem[]): Selection[] {
  const { treeIndex, request, world } = session;
  if (request.targets.length > 0) return [selectSteps(request.targets, session, problems)];

  const seen = new Set<TreeNode>();
  const selections: Selection[] = [];
  function add(targets: string[], within: PlanSession): void {
    const selection = selectSteps(targets, within, problems);
    for (const node of instancesIn(selection.layout).flatMap(({ step }) => chainOf(step))) seen.add(node);
    selections.push(selection);
  }
  add(treeIndex.top.pipeline.defaults?.length ? [] : ["."], session);
  // Every step is selected by itself below, so dependencies need not be added.
  const unfiltered = new PlanSession(
    { top: treeIndex.top, problems: [] },
    { ...request, skip: [], from: undefined, shard: undefined, noNeeds: true },
    world,
  );
  for (const node of treeIndex.nodes.values()) {
    if (!seen.has(node) && node.parent) add([node.id], unfiltered);
  }
  for (const text of unfiltered.secrets.texts) session.secrets.texts.add(text);
  return selections;
}

/**
 * Copies the tree, turning each reference in these nodes' matrices into one literal cell. Undefined if there
 * are none.
 */
function withMatricesAsWritten(tree: Tree, ids: ReadonlySet<string | undefined>): Tree | undefined {
  const copy = structuredClone(tree);
  const axes = nodesIn(copy.top)
    .flatMap(({ id, entry }) => (ids.has(id) && entry.matrix?.value) || [])
    .filter(({ values }) => values.some(({ kind }) => kind === "template"));
  for (const axis of axes) {
    axis.values = axis.values.map((raw) =>
      raw.kind === "template" ? rawText(showTemplate(raw.parts)) : raw,
    );
  }
  return axes.length > 0 ? copy : undefined;
}

/** Joins selections, which may overlap, into a graph that has each step once. */
class GraphBuilder {
  readonly #selections: readonly Selection[];
  readonly #secrets: string[];
  readonly #steps = new Map<string, { instance: StepInstance; step: GraphStep }>();

  constructor(selections: readonly Selection[], { secrets }: PlanSession) {
    this.#selections = selections;
    const cells = selections
      .flatMap(({ layout }) => instancesIn(layout))
      .flatMap((instance) => instance.cells);
    for (const { name, value } of cells.flatMap(({ settings }) => settings))
      secrets.note(nameKey(name), value);
    this.#secrets = [...secrets.texts];
  }

  parts(): GraphGroup[] {
    const parts = this.#selections.map(({ layout, leftOut }) => this.#group(layout, [""], leftOut));
    const lists = new Map<string | readonly StepInstance[], readonly GraphStep[]>();
    for (const { instance, step } of this.#steps.values()) {
      const needed = instance.unmetNeeds ? [...instance.needs, ...instance.unmetNeeds] : instance.needs;
      const identity = instance.unmetNeeds ? JSON.stringify(needed.map(({ id }) => id)) : needed;
      step.needs = lists.get(identity) ?? needed.flatMap(({ id }) => this.#steps.get(id)?.step ?? []);
      lists.set(identity, step.needs);
    }
    return parts.filter(({ children }) => children.length > 0);
  }

  #group(group: InstanceGroup, around: readonly string[], leftOut: Selection["leftOut"]): GraphGroup {
    const open = [...around, group.id];
    const isPlain = !group.parallel && !group.matrix;
    const children = (isPlain ? regroup(group.children, open) : group.children).flatMap(
      (child): GraphNode | [] => {
        if (child.kind === "step") return this.#steps.has(child.id) ? [] : this.#step(child, leftOut);
        const inner = this.#group(child, open, leftOut);
        return inner.children.length > 0 ? inner : [];
      },
    );
    return { ...group, id: this.#mask(group.id), children };
  }

  #step(instance: StepInstance, leftOut: Selection["leftOut"]): GraphStep {
    const entries = chainOf(instance.step).map(({ entry }) => entry);
    const notes = [
      ...(leftOut.has(instance) ? ["left out"] : []),
      ...(entries.some(({ manual }) => manual) ? ["manual"] : []),
      ...(entries.some(({ always }) => always) ? ["always"] : []),
      ...entries.flatMap(({ when = [] }) => when.map(({ value }) => `when ${this.#mask(value)}`)),
    ];
    const step: GraphStep = {
      kind: "step",
      id: this.#mask(instance.id),
      treeId: instance.step.id,
      needs: [],
      notes,
    };
    this.#steps.set(instance.id, { instance, step });
    return step;
  }

  #mask(text: string): string {
    return this.#secrets.length === 0 ? text : maskText(text, this.#secrets);
  }
}

/** A layout flattens sequential groups. This restores them around neighbouring steps. */
function regroup(children: readonly InstanceTree[], open: readonly string[]): InstanceTree[] {
  const runs: InstanceGroup[] = [];
  for (const child of children) {
    const outermost = instancesIn(child)[0]?.groups.find((group) => !open.includes(group)) ?? "";
    const isItself =
      child.kind === "group" && (outermost === child.id || outermost.startsWith(`${child.id}[`));
    const id = isItself ? "" : outermost;
    const last = runs.at(-1);
    if (id !== "" && last?.id === id) last.children.push(child);
    else runs.push({ kind: "group", id, parallel: false, matrix: false, children: [child] });
  }
  return runs.flatMap((run) => (run.children.length > 1 ? run : run.children));
}
