import type { Problem } from "../../model/problem.ts";
import { variantInAdvance } from "../bind/script.ts";
import type { Scene } from "../scene.ts";
import { arrange } from "./arrange.ts";
import { leftOut } from "./leave-out.ts";
import { Needs } from "./needs.ts";
import { Picker, type Target } from "./pick.ts";
import { isUnit, type Link, type Precedence, precedenceIn, sequence } from "./sequence.ts";
import { Unfolder } from "./unfold.ts";
import { inOrder, type Unit, type UnitGroup } from "./unit.ts";

export interface Selection {
  layout: UnitGroup;
  before: Precedence;
  /** Each after all that precede it. */
  links: Link[];
  leftOut: ReadonlyMap<Unit, string>;
}

/** The steps that some targets come to, in their order. With none, the pipeline's `default`. */
export function select(targets: readonly string[], scene: Scene, problems: Problem[]): Selection {
  const { catalog, request, world } = scene;
  const picker = new Picker(catalog, world.cwd, problems);
  const unfolder = new Unfolder(
    (node, cells) => scene.view({ id: node.id, node, cells }, []).context,
    problems,
  );

  const named: Target[] = targets.map((value) => ({ value }));
  const wanted = (named.length > 0 ? named : (catalog.top.home.defaults ?? [{ value: "." }])).map(
    (target) => {
      const because = named.length > 0 ? `target ${target.value}` : "default";
      return unfolder.unfold(picker.pick(target), { because, targeted: true });
    },
  );

  const needs = new Needs(picker, unfolder, (unit) => (variantInAdvance(unit, scene) ?? unit.step).entry);
  const layout = arrange(inOrder(wanted), (unit) => needs.of(unit), !request.noNeeds);
  const before = precedenceIn(layout);
  const links = sequence(layout, before, problems);
  return {
    layout,
    before,
    links,
    leftOut: leftOut(links.filter(isUnit), request, { catalog, picker }, problems),
  };
}
