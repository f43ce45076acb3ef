import { isData, type Known, unknown } from "./known.ts";

/** A stretch of code that may run once, not at all, or in a loop. */
export interface Branch {
  kind: "always" | "condition" | "loop";
  outer?: Branch;
  ended?: boolean;
}

/** Why code in `inner` need not run exactly once each time that code in `outer` does. */
export function doubtBetween(outer: Branch, inner: Branch): "condition" | "loop" | undefined {
  const shared = new Set<Branch>();
  for (let branch: Branch | undefined = outer; branch; branch = branch.outer) shared.add(branch);
  let doubt: "condition" | undefined;
  for (let branch: Branch | undefined = inner; branch && !shared.has(branch); branch = branch.outer) {
    if (branch.kind === "loop") return "loop";
    if (branch.kind === "condition") doubt = "condition";
  }
  return doubt;
}

interface Binding {
  value: Known;
  branch: Branch;
  /** What the name holds once its branch has ended, and may not have run. */
  afterwards: Known;
}

export class Scope {
  readonly outer: Scope | undefined;
  /** The names in its `global` and `nonlocal` statements. */
  readonly borrowed = new Set<string>();
  readonly #bindings = new Map<string, Binding>();

  constructor(outer?: Scope) {
    this.outer = outer;
  }

  own(name: string): Known | undefined {
    const binding = this.#bindings.get(name);
    return binding?.branch.ended ? binding.afterwards : binding?.value;
  }

  find(name: string): Known | undefined {
    return this.own(name) ?? this.outer?.find(name);
  }

  bind(name: string, value: Known, branch: Branch): void {
    if (this.outer && this.borrowed.has(name)) {
      this.outer.borrowed.add(name);
      this.outer.bind(name, value, branch);
      return;
    }
    const earlier = this.own(name);
    // `try: import a` and `except: a = None`, or another module in its place.
    if (earlier?.kind === "import" && branch.kind === "condition" && /none|import/.test(value.kind)) return;
    const isOnly = !earlier || earlier.kind === "none" || earlier === value;
    this.#bindings.set(name, { value, branch, afterwards: isOnly && !isData(value) ? value : unknown() });
  }
}
