import {
  type InstanceGroup,
  type InstanceTree,
  inOrder,
  instancesIn,
  type StepInstance,
} from "./instance.ts";
import type { Needed } from "./needs.ts";

/**
 * A recursive function written as a generator. It runs on an explicit stack, so a long chain of needs cannot
 * overflow.
 */
type Task = Generator<Task, void, void>;

function runTask(first: Task): void {
  const stack = [first];
  for (let task = stack.at(-1); task; task = stack.at(-1)) {
    const next = task.next();
    if (next.done) stack.pop();
    else stack.push(next.value);
  }
}

/**
 * Places each step once, after its dependencies. In a parallel group, a dependency in another branch stays
 * there and is waited for. A dependency from outside a parallel group or a matrix goes before the whole of it.
 */
export function arrangeSteps(
  wanted: InstanceTree,
  needsOf: (instance: StepInstance) => Needed,
  addsNeeds: boolean,
): InstanceGroup {
  const selected = new Set(instancesIn(wanted));
  const placed = new Set<StepInstance>();
  /** The steps of the branches that run in parallel with the one being filled. */
  const elsewhere = new Set<StepInstance>();
  const pulled = new Set<Needed>();

  function isFree(instance: StepInstance): boolean {
    return !placed.has(instance) && !elsewhere.has(instance) && (addsNeeds || selected.has(instance));
  }

  function* place(tree: InstanceTree, into: InstanceTree[]): Task {
    if (tree.kind === "step") {
      if (!isFree(tree)) return;
      placed.add(tree);
      const needed = needsOf(tree);
      tree.needs = addsNeeds
        ? needed.instances
        : needed.instances.filter((instance) => selected.has(instance));
      if (!addsNeeds) tree.unmetNeeds = needed.instances.filter((instance) => !selected.has(instance));
      if (needed.instances.length > 0) yield pull(needed, into);
      into.push(tree);
      return;
    }
    const children: InstanceTree[] = [];
    const members = new Set(tree.parallel || tree.matrix ? instancesIn(tree).filter(isFree) : []);
    if (members.size > 0) yield placeOutsideNeeds(tree, members, into);
    if (tree.parallel) yield placeBranches(tree, members, children);
    else for (const child of tree.children) yield place(child, children);
    if (children.length > 0) into.push({ ...tree, children });
  }

  function* pull(needed: Needed, into: InstanceTree[]): Task {
    if (pulled.has(needed)) return;
    yield place(needed.tree, into);
    if (needed.instances.every((instance) => placed.has(instance))) pulled.add(needed);
  }

  /** A dependency inside the same matrix stays in its cell, even if no target named it. */
  function* placeOutsideNeeds(
    group: InstanceGroup,
    members: ReadonlySet<StepInstance>,
    before: InstanceTree[],
  ): Task {
    const inside = new Set(members);
    const seen = new Set<Needed>();
    for (const member of inside) {
      const needed = needsOf(member);
      if (seen.has(needed)) continue;
      seen.add(needed);
      for (const instance of group.matrix ? needed.instances : []) {
        if (instance.id.startsWith(`${group.id}[`) && isFree(instance)) inside.add(instance);
      }
      const outside = without(needed.tree, inside);
      if (outside) yield place(outside, before);
    }
  }

  function* placeBranches(
    group: InstanceGroup,
    members: ReadonlySet<StepInstance>,
    branches: InstanceTree[],
  ): Task {
    for (const instance of members) elsewhere.add(instance);
    for (const child of group.children) {
      for (const instance of instancesIn(child)) if (members.has(instance)) elsewhere.delete(instance);
      const branch: InstanceTree[] = [];
      yield place(child, branch);
      if (branch.length > 0) branches.push(branch.length > 1 ? inOrder(branch) : (branch[0] as InstanceTree));
    }
  }

  const top: InstanceTree[] = [];
  runTask(place(wanted, top));
  return inOrder(top.flatMap(flatten));
}

function without(tree: InstanceTree, instances: ReadonlySet<StepInstance>): InstanceTree | undefined {
  if (tree.kind === "step") return instances.has(tree) ? undefined : tree;
  const children = tree.children.flatMap((child) => without(child, instances) ?? []);
  return children.length > 0 ? { ...tree, children } : undefined;
}

/** Flattens nested sequential groups, so that needs add no depth. */
function flatten(tree: InstanceTree): InstanceTree[] {
  const flat: InstanceTree[] = [];
  const pending = [tree];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === "step") flat.push(next);
    else if (next.matrix || (next.parallel && (next.isWhole || next.children.length > 1))) {
      flat.push({ ...next, children: next.children.map(asBranch) });
    } else for (const child of next.children.toReversed()) pending.push(child);
  }
  return flat;
}

function asBranch(tree: InstanceTree): InstanceTree {
  const children = flatten(tree);
  if (children.length === 1 && (tree.kind === "step" || tree.id === "" || tree.parallel)) {
    return children[0] as InstanceTree;
  }
  return { ...inOrder(children), id: tree.id };
}
