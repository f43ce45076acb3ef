import type { Node } from "./syntax.ts";

/** The statically known value of an expression. Each is a distinct object, so that it can be tracked. */
export type StaticValue =
  | { kind: "text"; text: string }
  | { kind: "number"; text: string; integer: boolean }
  | { kind: "boolean"; value: boolean }
  | { kind: "none" }
  | { kind: "list"; items: StaticValue[]; changed?: boolean }
  | { kind: "dict"; entries: Map<string, Operand>; changed?: boolean }
  | { kind: "import"; path: string }
  | { kind: "member"; of: StaticValue; name: string }
  | { kind: "result"; call: Call }
  | { kind: "instance"; of: StaticClass; fields: Map<string, StaticValue> }
  | { kind: "unknown" }
  | StaticFunction
  | StaticClass;

export interface StaticFunction {
  kind: "function";
  name: string;
  node: Node;
  scope: Scope;
  /** Its first argument, where it is a method. */
  self?: StaticValue;
  /** The decorators' calls that a library has recorded on it, innermost first. */
  marks: Call[];
}

export interface StaticClass {
  kind: "class";
  node: Node;
  bases: StaticValue[];
  scope: Scope;
}

export interface Operand {
  value: StaticValue;
  node: Node;
}

export interface Call {
  callee: StaticValue;
  args: Operand[];
  keywords: Map<string, Operand>;
  /** It has a `*` or `**` argument that is not known. */
  open: boolean;
  node: Node;
  branch: Branch;
  /** The module's own statements lead here. */
  reached: boolean;
}

export function unknown(): StaticValue {
  return { kind: "unknown" };
}

export function isData({ kind }: StaticValue): boolean {
  return /^(text|number|boolean|none|list|dict)$/.test(kind);
}

/** The dotted name of something imported or built in: `os.environ.get`. */
export function pathOf(value: StaticValue | undefined): string | undefined {
  if (value?.kind === "import") return value.path;
  if (value?.kind !== "member") return undefined;
  const owner = pathOf(value.of);
  return owner && `${owner}.${value.name}`;
}

export function textOf(value: StaticValue | undefined): string | undefined {
  return value?.kind === "text" ? value.text : undefined;
}

export function numberOf(value: StaticValue | undefined): number | undefined {
  return value?.kind === "number" ? Number(value.text) : undefined;
}

export function booleanOf(value: StaticValue | undefined): boolean | undefined {
  return value?.kind === "boolean" ? value.value : undefined;
}

/** What a loop over it would give. */
export function itemsOf(value: StaticValue | undefined): StaticValue[] | undefined {
  if (value?.kind === "list" && !value.changed) return value.items;
  if (value?.kind !== "dict" || value.changed) return undefined;
  return Array.from(value.entries.keys(), (text) => ({ kind: "text", text }));
}

/** An argument by keyword, or else by position. `None` counts as left out. */
export function argumentOf(call: Call, keyword: string, position = -1): StaticValue | undefined {
  const value = (call.keywords.get(keyword) ?? call.args[position])?.value;
  return value?.kind === "none" ? undefined : value;
}

export function valuesIn(call: Call): StaticValue[] {
  return [...call.args, ...call.keywords.values()].map(({ value }) => value);
}

/** A block of code that may run once, not at all, or in a loop. */
export interface Branch {
  kind: "always" | "condition" | "loop";
  outer?: Branch;
  ended?: boolean;
}

/** Why code in `inner` may not run exactly once for each run of code in `outer`. */
export function uncertaintyBetween(outer: Branch, inner: Branch): "condition" | "loop" | undefined {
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
  value: StaticValue;
  branch: Branch;
  /** What the name holds once its branch has ended, and may not have run. */
  afterwards: StaticValue;
}

export class Scope {
  readonly outer: Scope | undefined;
  /** The names in its `global` and `nonlocal` statements. */
  readonly borrowed = new Set<string>();
  readonly #bindings = new Map<string, Binding>();

  constructor(outer?: Scope) {
    this.outer = outer;
  }

  own(name: string): StaticValue | undefined {
    const binding = this.#bindings.get(name);
    return binding?.branch.ended ? binding.afterwards : binding?.value;
  }

  find(name: string): StaticValue | undefined {
    return this.own(name) ?? this.outer?.find(name);
  }

  bind(name: string, value: StaticValue, branch: Branch): void {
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
