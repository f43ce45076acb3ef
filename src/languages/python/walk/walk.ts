import type { Call, Known, KnownFunction } from "./known.ts";
import type { Branch, Scope } from "./scope.ts";
import type { Node, Syntax } from "./syntax.ts";

/** Watches the walk for the uses of one library. */
export interface Watcher {
  /** A call of something that the file does not define. It may give the result. */
  call?(call: Call): Known | undefined;
  /** Whether a function that takes or returns this value must be followed each time. */
  follows?(value: Known): boolean;
  /** `owner[key]`, read or assigned, and `key in owner`. */
  item?(use: ItemUse): void;
  /** An expression that is something imported. */
  mention?(path: string, node: Node): void;
}

export interface ItemUse {
  how: "read" | "write" | "test";
  owner: Known;
  key: Known;
  node: Node;
  branch: Branch;
}

/** One pass over a file in the order in which it would run. Nothing is run. */
export interface Walk {
  syntax: Syntax;
  watchers: Watcher[];
  reached: boolean;
  /** Every function met so far, by where it starts. */
  functions: Map<number, KnownFunction>;
  /** What each function gave when it was last followed, by where it starts. */
  results: Map<number, Known>;
  /** Where the functions start that are being followed now. */
  active: Set<number>;
  /** How many more characters may be walked a second time, which keeps the time linear. */
  allowance: number;
  /** The names that some function assigns as `global`, so that they are no constants. */
  globals: Set<string>;
}

export interface Frame {
  walk: Walk;
  scope: Scope;
  branch: Branch;
  returned: Known[];
}

export function inBranch<T>(frame: Frame, kind: Branch["kind"], visit: (inner: Frame) => T): T {
  const branch: Branch = { kind, outer: frame.branch };
  const result = visit({ ...frame, branch });
  branch.ended = true;
  return result;
}
