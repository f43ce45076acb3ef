import { error, type Problem } from "../../model/problem.ts";
import { type Unit, type UnitGroup, type UnitTree, unitsIn } from "./unit.ts";

/** A unit, a group, or a list of needs that several units share. */
export type Link = UnitTree | readonly Unit[];

/** For each link, the links that must have ended before it can end. */
export type Precedence = (link: Link) => readonly Link[];

export function precedenceIn(layout: UnitGroup): Precedence {
  const follows = new Map<Unit, UnitTree>();
  function walk(tree: UnitTree, previous: UnitTree | undefined): void {
    if (tree.kind === "step") {
      if (previous) follows.set(tree, previous);
      return;
    }
    tree.children.forEach((child, index) => {
      walk(child, tree.parallel || index === 0 ? previous : tree.children[index - 1]);
    });
  }
  walk(layout, undefined);

  return (link) => {
    if (!("kind" in link)) return link;
    if (link.kind === "group") return link.children;
    const previous = follows.get(link);
    const needs = link.needs.length > 0 ? [link.needs] : [];
    return previous ? [...needs, previous] : needs;
  };
}

/** All links, each after those that precede it, and otherwise in the layout's order. Reports a cycle. */
export function sequence(layout: UnitGroup, before: Precedence, problems: Problem[]): Link[] {
  const cycle = needsCycle(unitsIn(layout));
  const ordered = cycle ? { cycle } : visit([layout], before);
  if (Array.isArray(ordered)) return ordered;

  const [first] = ordered.cycle as [Unit];
  const steps = [...ordered.cycle, first];
  const clauses = ordered.cycle.map((unit, index) => {
    const next = steps[index + 1] as Unit;
    return `${unit.needs.includes(next) ? "needs" : "follows"} ${next.id}`;
  });
  const at = first.step.entry.needs?.[0]?.at ?? first.step.at;
  const hint = "Remove one of these needs.";
  problems.push(error(`the steps form a cycle: ${first.id} ${clauses.join(", which ")}`, { at, hint }));
  return [];
}

/** Looked for first, because a cycle of needs alone is the plainest to show. */
function needsCycle(units: readonly Unit[]): Unit[] | undefined {
  const needing = units.filter(({ needs }) => needs.length > 0);
  const result = visit(needing, (link) => ("kind" in link ? [(link as Unit).needs] : link));
  return Array.isArray(result) ? undefined : result.cycle;
}

function visit(starts: readonly Link[], before: Precedence): Link[] | { cycle: Unit[] } {
  const done = new Set<Link>();
  const open = new Set<Link>();
  const stack = [{ link: undefined as Link | undefined, rest: starts[Symbol.iterator]() }];
  for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
    const { value: link } = frame.rest.next();
    if (!link) {
      stack.pop();
      if (frame.link) done.add(frame.link);
    } else if (!done.has(link)) {
      if (open.has(link)) {
        const loop = stack.slice(stack.findIndex((outer) => outer.link === link));
        return { cycle: loop.flatMap((outer) => (outer.link && isUnit(outer.link) ? [outer.link] : [])) };
      }
      open.add(link);
      stack.push({ link, rest: before(link)[Symbol.iterator]() });
    }
  }
  return [...done];
}

export function isUnit(link: Link): link is Unit {
  return "kind" in link && link.kind === "step";
}
