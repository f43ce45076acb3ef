import type { Invocation } from "../model/plan.ts";
import type { World } from "../model/world.ts";

/**
 * How a language's steps take turns in one long-lived process. The host reads a request from file descriptor 3,
 * runs the step, and answers there with a line that holds the exit code. A host that cannot put back what a step
 * did does not answer: it ends as the step's own process would have, and the next step gets a new one.
 * One that a shim may have started opens with the line `pid N`.
 */
export interface Hosting {
  /** Pure. The host's command, or nothing for a step that needs a process of its own. */
  command(turn: Turn, world: World): string[] | undefined;
  /** Called once for each host. What it returns gives the request for each of that host's turns. */
  converse(): (turn: Turn) => string;
  /** The request holds the invocation's `call`, which then needs no file. */
  carriesCall?: boolean;
  /** Whether the host can hand on a variable of this name unchanged. Left out, it can for all. */
  holds?(name: string): boolean;
  /** The variables that count only when the host starts. Steps that differ in one have different hosts. */
  readAtStart: RegExp;
  /** A step with this in its script, its helpers or its `run` text gets a process of its own. */
  unfit?: RegExp;
  /** The host starts each step as its child, and so loads nothing. Otherwise the step runs inside it. */
  startsChild?: boolean;
}

/** Null unsets. */
export type Change = [name: string, value: string | null];

export interface Turn {
  invocation: Invocation;
  cwd: string;
  /** As it is now. Only for a language that has `unfit`. */
  script?: { path: string; text: string };
  /** A variable as the step is to have it. */
  read(name: string): string | undefined;
  /** Where the step's variables differ from those that the host was started with. */
  changes: Change[];
  /** The named pipes that take the place of the host's output for this turn. It lets go of them afterwards. */
  fifos?: { stdout: string; stderr: string };
}
