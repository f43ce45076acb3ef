import type { Needed } from "./needs.ts";
import { inOrder, type Unit, type UnitGroup, type UnitTree, unitsIn } from "./unit.ts";

/** Work that may call for more work first. Run from a stack of our own, a chain of any length fits. */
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
 * Gives each unit one place, with what it needs before it. Side by side, a need in another lane stays
 * there, and is waited for; one from outside goes before the whole group, as it does for a matrix.
 */
export function arrange(wanted: UnitTree, needsOf: (unit: Unit) => Needed, addsNeeds: boolean): UnitGroup {
  const selected = new Set(unitsIn(wanted));
  const claimed = new Set<Unit>();
  /** The units of the lanes that run beside the one being filled. */
  const elsewhere = new Set<Unit>();
  const pulled = new Set<Needed>();

  function isFree(unit: Unit): boolean {
    return !claimed.has(unit) && !elsewhere.has(unit) && (addsNeeds || selected.has(unit));
  }

  function* place(tree: UnitTree, into: UnitTree[]): Task {
    if (tree.kind === "step") {
      if (!isFree(tree)) return;
      claimed.add(tree);
      const needed = needsOf(tree);
      tree.needs = addsNeeds ? needed.units : needed.units.filter((unit) => selected.has(unit));
      if (!addsNeeds) tree.unmetNeeds = needed.units.filter((unit) => !selected.has(unit));
      if (needed.units.length > 0) yield pull(needed, into);
      into.push(tree);
      return;
    }
    const children: UnitTree[] = [];
    const members = new Set(tree.parallel || tree.matrix ? unitsIn(tree).filter(isFree) : []);
    if (members.size > 0) yield placeOutsideNeeds(tree, members, into);
    if (tree.parallel) yield placeLanes(tree, members, children);
    else for (const child of tree.children) yield place(child, children);
    if (children.length > 0) into.push({ ...tree, children });
  }

  function* pull(needed: Needed, into: UnitTree[]): Task {
    if (pulled.has(needed)) return;
    yield place(needed.tree, into);
    if (needed.units.every((unit) => claimed.has(unit))) pulled.add(needed);
  }

  /** What is needed within a cell of a matrix belongs to that cell, though no target named it. */
  function* placeOutsideNeeds(group: UnitGroup, members: ReadonlySet<Unit>, before: UnitTree[]): Task {
    const inside = new Set(members);
    const seen = new Set<Needed>();
    for (const member of inside) {
      const needed = needsOf(member);
      if (seen.has(needed)) continue;
      seen.add(needed);
      for (const unit of group.matrix ? needed.units : []) {
        if (unit.id.startsWith(`${group.id}[`) && isFree(unit)) inside.add(unit);
      }
      const outside = without(needed.tree, inside);
      if (outside) yield place(outside, before);
    }
  }

  function* placeLanes(group: UnitGroup, members: ReadonlySet<Unit>, lanes: UnitTree[]): Task {
    for (const unit of members) elsewhere.add(unit);
    for (const child of group.children) {
      for (const unit of unitsIn(child)) if (members.has(unit)) elsewhere.delete(unit);
      const lane: UnitTree[] = [];
      yield place(child, lane);
      if (lane.length > 0) lanes.push(lane.length > 1 ? inOrder(lane) : (lane[0] as UnitTree));
    }
  }

  const top: UnitTree[] = [];
  runTask(place(wanted, top));
  return inOrder(top.flatMap(flatten));
}

function without(tree: UnitTree, units: ReadonlySet<Unit>): UnitTree | undefined {
  if (tree.kind === "step") return units.has(tree) ? undefined : tree;
  const children = tree.children.flatMap((child) => without(child, units) ?? []);
  return children.length > 0 ? { ...tree, children } : undefined;
}

/** Takes out each group that only keeps an order inside another order, so that needs add no depth. */
function flatten(tree: UnitTree): UnitTree[] {
  const flat: UnitTree[] = [];
  const pending = [tree];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === "step") flat.push(next);
    else if (next.matrix || (next.parallel && (next.isWhole || next.children.length > 1))) {
      flat.push({ ...next, children: next.children.map(asLane) });
    } else for (const child of next.children.toReversed()) pending.push(child);
  }
  return flat;
}

function asLane(tree: UnitTree): UnitTree {
  const children = flatten(tree);
  if (children.length === 1 && (tree.kind === "step" || tree.id === "" || tree.parallel)) {
    return children[0] as UnitTree;
  }
  return { ...inOrder(children), id: tree.id };
}
