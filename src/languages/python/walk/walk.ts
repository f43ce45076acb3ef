import type { Node, Syntax } from "./syntax.ts";
import type { Branch, Call, Scope, StaticFunction, StaticValue } from "./values.ts";

/** Observes the walk for the uses of one library. */
export interface Observer {
  /** A call of something that the file does not define. It may give the result. */
  call?(call: Call): StaticValue | undefined;
  /** Whether a function that takes or returns this value must be followed each time. */
  follows?(value: StaticValue): boolean;
  /** `owner[key]`, read or assigned, and `key in owner`. */
  item?(use: ItemUse): void;
  /** An expression that is something imported. */
  mention?(path: string, node: Node): void;
}

export interface ItemUse {
  how: "read" | "write" | "test";
  owner: StaticValue;
  key: StaticValue;
  node: Node;
  branch: Branch;
}

/** One pass over a file in the order in which it would run. Nothing is run. */
export interface Walk {
  syntax: Syntax;
  observers: Observer[];
  reached: boolean;
  /** Every function met so far, by where it starts. */
  functions: Map<number, StaticFunction>;
  /** What each function gave when it was last followed, by where it starts. */
  results: Map<number, StaticValue>;
  /** Where the functions start that are being followed now. */
  active: Set<number>;
  /** How many more characters may be walked a second time, which keeps the time linear. */
  budget: number;
  /** The names that some function assigns as `global`, so that they are no constants. */
  globals: Set<string>;
}

export interface Frame {
  walk: Walk;
  scope: Scope;
  branch: Branch;
  returned: StaticValue[];
}

export function inBranch<T>(frame: Frame, kind: Branch["kind"], visit: (inner: Frame) => T): T {
  const branch: Branch = { kind, outer: frame.branch };
  const result = visit({ ...frame, branch });
  branch.ended = true;
  return result;
}
