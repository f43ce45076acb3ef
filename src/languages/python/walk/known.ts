import type { Branch, Scope } from "./scope.ts";
import type { Node } from "./syntax.ts";

/** What the text says of an expression's value. Each is an object of its own, so it can be followed. */
export type Known =
  | { kind: "text"; text: string }
  | { kind: "number"; text: string; integer: boolean }
  | { kind: "boolean"; value: boolean }
  | { kind: "none" }
  | { kind: "list"; items: Known[]; changed?: boolean }
  | { kind: "dict"; entries: Map<string, Operand>; changed?: boolean }
  | { kind: "import"; path: string }
  | { kind: "member"; of: Known; name: string }
  | { kind: "result"; call: Call }
  | { kind: "instance"; of: KnownClass; fields: Map<string, Known> }
  | { kind: "unknown" }
  | KnownFunction
  | KnownClass;

export interface KnownFunction {
  kind: "function";
  name: string;
  node: Node;
  scope: Scope;
  /** Its first argument, where it is a method. */
  self?: Known;
  /** The decorators' calls that a library has recorded on it, innermost first. */
  marks: Call[];
}

export interface KnownClass {
  kind: "class";
  node: Node;
  bases: Known[];
  scope: Scope;
}

export interface Operand {
  value: Known;
  node: Node;
}

export interface Call {
  callee: Known;
  args: Operand[];
  keywords: Map<string, Operand>;
  /** It has a `*` or `**` argument that is not known. */
  open: boolean;
  node: Node;
  branch: Branch;
  /** The module's own statements lead here. */
  reached: boolean;
}

export function unknown(): Known {
  return { kind: "unknown" };
}

export function isData({ kind }: Known): boolean {
  return /^(text|number|boolean|none|list|dict)$/.test(kind);
}

/** The dotted name of something imported or built in: `os.environ.get`. */
export function pathOf(value: Known | undefined): string | undefined {
  if (value?.kind === "import") return value.path;
  if (value?.kind !== "member") return undefined;
  const owner = pathOf(value.of);
  return owner && `${owner}.${value.name}`;
}

export function textOf(value: Known | undefined): string | undefined {
  return value?.kind === "text" ? value.text : undefined;
}

export function numberOf(value: Known | undefined): number | undefined {
  return value?.kind === "number" ? Number(value.text) : undefined;
}

export function booleanOf(value: Known | undefined): boolean | undefined {
  return value?.kind === "boolean" ? value.value : undefined;
}

/** What a loop over it would give. */
export function itemsOf(value: Known | undefined): Known[] | undefined {
  if (value?.kind === "list" && !value.changed) return value.items;
  if (value?.kind !== "dict" || value.changed) return undefined;
  return Array.from(value.entries.keys(), (text) => ({ kind: "text", text }));
}

/** An argument by keyword, or else by position. `None` counts as left out. */
export function argumentOf(call: Call, keyword: string, position = -1): Known | undefined {
  const value = (call.keywords.get(keyword) ?? call.args[position])?.value;
  return value?.kind === "none" ? undefined : value;
}

export function valuesIn(call: Call): Known[] {
  return [...call.args, ...call.keywords.values()].map(({ value }) => value);
}
