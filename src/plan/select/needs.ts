import type { Entry } from "../../model/entry.ts";
import { groupsAround, isWithin, type TreeNode } from "../../model/tree.ts";
import type { MatrixExpander } from "./expand-matrix.ts";
import { type InstanceTree, inOrder, instancesIn, type StepInstance } from "./instance.ts";
import { joinPicks, type Picked, stepsPicked, type TargetResolver } from "./targets.ts";

type Need = NonNullable<Entry["needs"]>[number];

export interface Needed {
  /** In the order written, with the structure that they have in the tree. */
  tree: InstanceTree;
  instances: readonly StepInstance[];
}

const NOTHING: Needed = { tree: inOrder([]), instances: [] };

/** Resolves a step's `needs`. Steps with the same needs share one result, which keeps large groups linear. */
export class NeedsResolver {
  readonly #picker: TargetResolver;
  readonly #expander: MatrixExpander;
  readonly #picks = new Map<string, { picked: Picked; steps: Set<TreeNode> }>();
  readonly #results = new Map<string, Needed>();

  constructor(picker: TargetResolver, expander: MatrixExpander) {
    this.#picker = picker;
    this.#expander = expander;
  }

  of(instance: StepInstance): Needed {
    const own = (instance.variant ?? instance.step).entry.needs ?? [];
    const needs = [
      ...groupsAround(instance.step).flatMap((group) =>
        this.#inherited(group.entry.needs ?? [], instance, group),
      ),
      ...own.filter((need) => !need.shared || !this.#pick(need).steps.has(instance.step)),
    ];
    if (needs.length === 0) return NOTHING;

    const cells = instance.cells.map(({ node, label }) => node.id + label);
    const identity = JSON.stringify([needs.map(({ value }) => value), cells]);
    let needed = this.#results.get(identity);
    if (!needed) {
      const options = { because: `needed by ${instance.id}`, targeted: false, within: instance.cells };
      const picks = joinPicks(needs.map((need) => this.#pick(need).picked));
      const tree = inOrder(picks.map((picked) => this.#expander.expand(picked, options)));
      needed = { tree, instances: [...new Set(instancesIn(tree))] };
      this.#results.set(identity, needed);
    }
    return needed;
  }

  /** A group may need some of its own steps. Those steps do not inherit the needs inside the group. */
  #inherited(needs: readonly Need[], { step }: StepInstance, group: TreeNode): readonly Need[] {
    const isNeeded = needs.some((need) => this.#pick(need).steps.has(step));
    if (!isNeeded) return needs;
    return needs.filter((need) => ![...this.#pick(need).steps].some((other) => isWithin(other, group)));
  }

  #pick(need: Need): { picked: Picked; steps: Set<TreeNode> } {
    let known = this.#picks.get(need.value);
    if (!known) {
      const picked = this.#picker.pick(need, undefined, "dependency");
      known = { picked, steps: new Set(stepsPicked(picked)) };
      this.#picks.set(need.value, known);
    }
    return known;
  }
}
