import { error, type Problem } from "../../model/problem.ts";
import { type InstanceGroup, type InstanceTree, instancesIn, type StepInstance } from "./instance.ts";

/** A node of the dependency graph: a step, a group, or a list of needs that several steps share. */
export type OrderNode = InstanceTree | readonly StepInstance[];

/** Returns the nodes that must end before a node can end. */
export type Predecessors = (node: OrderNode) => readonly OrderNode[];

export function findPredecessors(layout: InstanceGroup): Predecessors {
  const follows = new Map<StepInstance, InstanceTree>();
  function walk(tree: InstanceTree, previous: InstanceTree | undefined): void {
    if (tree.kind === "step") {
      if (previous) follows.set(tree, previous);
      return;
    }
    tree.children.forEach((child, index) => {
      walk(child, tree.parallel || index === 0 ? previous : tree.children[index - 1]);
    });
  }
  walk(layout, undefined);

  return (node) => {
    if (!("kind" in node)) return node;
    if (node.kind === "group") return node.children;
    const previous = follows.get(node);
    const needs = node.needs.length > 0 ? [node.needs] : [];
    return previous ? [...needs, previous] : needs;
  };
}

/** Sorts all nodes topologically, and otherwise in the layout's order. Reports a cycle. */
export function sortTopologically(
  layout: InstanceGroup,
  before: Predecessors,
  problems: Problem[],
): OrderNode[] {
  const cycle = needsCycle(instancesIn(layout));
  const ordered = cycle ? { cycle } : visit([layout], before);
  if (Array.isArray(ordered)) return ordered;

  const [first] = ordered.cycle as [StepInstance];
  const steps = [...ordered.cycle, first];
  const clauses = ordered.cycle.map((instance, index) => {
    const next = steps[index + 1] as StepInstance;
    return `${instance.needs.includes(next) ? "needs" : "follows"} ${next.id}`;
  });
  const at = first.step.entry.needs?.[0]?.at ?? first.step.at;
  const hint = 'Remove one of these dependencies from "needs".';
  problems.push(error(`the steps form a cycle: ${first.id} ${clauses.join(", which ")}`, { at, hint }));
  return [];
}

/** Checked first, because a cycle made only of `needs` gives the clearest message. */
function needsCycle(instances: readonly StepInstance[]): StepInstance[] | undefined {
  const needing = instances.filter(({ needs }) => needs.length > 0);
  const result = visit(needing, (node) => ("kind" in node ? [(node as StepInstance).needs] : node));
  return Array.isArray(result) ? undefined : result.cycle;
}

function visit(starts: readonly OrderNode[], before: Predecessors): OrderNode[] | { cycle: StepInstance[] } {
  const done = new Set<OrderNode>();
  const open = new Set<OrderNode>();
  const stack = [{ link: undefined as OrderNode | undefined, rest: starts[Symbol.iterator]() }];
  for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
    const { value: node } = frame.rest.next();
    if (!node) {
      stack.pop();
      if (frame.link) done.add(frame.link);
    } else if (!done.has(node)) {
      if (open.has(node)) {
        const loop = stack.slice(stack.findIndex((outer) => outer.link === node));
        return { cycle: loop.flatMap((outer) => (outer.link && isInstance(outer.link) ? [outer.link] : [])) };
      }
      open.add(node);
      stack.push({ link: node, rest: before(node)[Symbol.iterator]() });
    }
  }
  return [...done];
}

export function isInstance(node: OrderNode): node is StepInstance {
  return "kind" in node && node.kind === "step";
}
