import type { Declaration } from "../model/declaration.ts";
import type { Invocation, TypedParam } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import type { ScriptProgram } from "../model/tree.ts";
import type { Value } from "../model/value.ts";
import type { World } from "../model/world.ts";
import type { Hosting } from "./hosting.ts";

export interface Language {
  name: string;
  /** With the dot, in lower case. */
  extensions: readonly string[];
  /** Matches the base name of an interpreter on a `#!` line. */
  interpreters: RegExp;
  /** Imports the parser, which is heavy, only when a script has to be read. */
  loadReader(): Promise<Reader>;
  /** Pure. A value that cannot be carried unchanged is added to `problems`. */
  invoke(call: Call, problems: Problem[]): Invocation;
  /** Left out, each step is a process of its own even with `share`. */
  hosting?: Hosting;
}

/** Never runs the script, and never throws for a bad one. */
type Reader = (source: ScriptSource) => Declaration;

export interface ScriptSource {
  /** Absolute. */
  path: string;
  /** Decoded, with `\n` line ends. */
  text: string;
  /** The file is too large to parse, and `text` is only its opening. */
  partial: boolean;
  root: string;
  /** Another file's decoded text, if it exists. The cache notes each path asked for. */
  readHelper(path: string): string | undefined;
  /** Whether the script or a helper was saved with a mark, or in another encoding than UTF-8. */
  needsDecoding?(path: string): boolean;
}

export interface Argument {
  param: TypedParam;
  value: Value;
}

export interface Call {
  program: ScriptProgram;
  declaration: Declaration;
  /** The values whose channel is `named`. The others are already in `args` or in variables. */
  named: readonly Argument[];
  /** Options, positionals, and the words after `--` that no parameter took. */
  args: readonly string[];
  strict: boolean;
  world: World;
}
