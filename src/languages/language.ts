import type { Declaration } from "../model/declaration.ts";
import type { Invocation, TypedParam } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import type { ScriptProgram } from "../model/tree.ts";
import type { Value } from "../model/value.ts";
import type { World } from "../model/world.ts";

export interface Language {
  name: string;
  /** With the dot, in lower case. */
  extensions: readonly string[];
  /** Set if a function can be a step: the further extensions of files that hold functions, but are no scripts. */
  moduleExtensions?: readonly string[];
  /** Matches the base name of an interpreter on a `#!` line. */
  interpreters: RegExp;
  /** Imports the parser, which is heavy, only when a script has to be read. */
  loadReader(): Promise<Reader>;
  /** Builds the command. A value that cannot be passed unchanged is added to `problems`. Does no I/O. */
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
  /** The function to read, in place of the script itself. */
  function?: string;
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
  /** Options, positionals, and the arguments after `--` that no parameter took. */
  args: readonly string[];
  strict: boolean;
  /** The interpreter of the step's `venv`. */
  python?: string;
  /** The texts that a PowerShell parent gave as secure strings. */
  secureTexts?: readonly string[];
  world: World;
}

/**
 * How a language runs steps in a shared host. The host reads a request from file descriptor 3, runs the step,
 * and replies there with a line that holds the exit code. A host that cannot undo a step's effects does not
 * reply: it exits as the step's own process would, and the next step gets a new host. A host that may have been
 * started through a shim first sends the line `pid N`.
 */
export interface Hosting {
  /** The host's command, or undefined if the step needs its own process. Does no I/O. */
  command(hostedStep: HostedStep, world: World): string[] | undefined;
  /** Called once for each host. Returns a function that encodes the request for each step. */
  createEncoder(): (hostedStep: HostedStep) => string;
  /** The request holds the invocation's `call`, which then needs no file. */
  carriesCall?: boolean;
  /**
   * On Windows the host gets two more arguments: the name of a pipe to use in place of the descriptor, and a mark to
   * write to each of its output streams after a step, if those are captured. It must begin with the line `pid N`.
   */
  usesNamedPipeOnWindows?: boolean;
  /** Whether the host can pass on a variable of this name unchanged. If undefined, it can pass all. */
  canPass?(name: string): boolean;
  /** The variables that the interpreter reads only at start-up. Steps that differ in one get different hosts. */
  readAtStart: RegExp;
  /** A step with this in its script, its helpers or its `run` text gets a process of its own. */
  needsOwnProcess?: RegExp;
  /** The host starts each step as its child, and so loads nothing. Otherwise the step runs inside it. */
  startsChild?: boolean;
}

/** Null unsets. */
export type VariableChange = [name: string, value: string | null];

export interface HostedStep {
  invocation: Invocation;
  cwd: string;
  /** The script's current text. Only for a language that has `needsOwnProcess`. */
  script?: { path: string; text: string };
  /** Reads a variable as the step will see it. */
  read(name: string): string | undefined;
  /** Where the step's variables differ from those that the host was started with. */
  changes: VariableChange[];
  /** The named pipes that replace the host's output during this step. The host closes them afterwards. */
  fifos?: { stdout: string; stderr: string };
}
