import type { Layout, Plan, PlannedStep } from "../model/plan.ts";

/** A node of the dependency graph, which is passed once all its predecessors are. */
interface Gate {
  waitsFor: number;
  next: Gate[];
  /** A step's gate is passed only when the step has ended. */
  step?: PlannedStep;
}

/** Tracks which steps are ready to start, by the layout and `needs` alone. */
export class Order {
  readonly #gates = new Map<string, Gate>();
  readonly #start = newGate();

  constructor(plan: Pick<Plan, "steps" | "layout">) {
    this.#place(plan.layout, this.#start);
    for (const step of plan.steps) {
      for (const need of step.needs) link(this.#gateOf(need), this.#gateOf(step.id));
    }
  }

  first(): PlannedStep[] {
    return pass(this.#start);
  }

  /** The steps that were waiting only for this one. */
  after(step: PlannedStep): PlannedStep[] {
    return pass(this.#gateOf(step.id));
  }

  /** Puts a node behind a gate, and returns the gate that marks its end. */
  #place(node: Layout, before: Gate): Gate {
    if (node.kind === "step") {
      const gate = { ...newGate(), step: node };
      this.#gates.set(node.id, gate);
      link(before, gate);
      return gate;
    }
    if (!node.parallel) return node.children.reduce((last, child) => this.#place(child, last), before);
    const end = newGate();
    link(before, end);
    for (const child of node.children) link(this.#place(child, before), end);
    return end;
  }

  #gateOf(id: string): Gate {
    const gate = this.#gates.get(id);
    if (!gate) throw new Error(`The plan's layout has no step ${id}`);
    return gate;
  }
}

function newGate(): Gate {
  return { waitsFor: 0, next: [] };
}

function link(earlier: Gate, later: Gate): void {
  earlier.next.push(later);
  later.waitsFor += 1;
}

function pass(gate: Gate): PlannedStep[] {
  const freed: PlannedStep[] = [];
  const passed = [gate];
  for (const { next } of passed) {
    for (const later of next) {
      later.waitsFor -= 1;
      if (later.waitsFor > 0) continue;
      if (later.step) freed.push(later.step);
      else passed.push(later);
    }
  }
  return freed;
}
