import type { Writable } from "node:stream";
import type { RunCache } from "../model/cache.ts";
import type { RunListener } from "../model/events.ts";
import type { PlannedStep } from "../model/plan.ts";
import type { World } from "../model/world.ts";

/**
 * A step that runs alone inherits the stream's file descriptor, if it has one. Otherwise splat writes to the
 * stream.
 */
export type OutputStream = Writable & { fd?: number; isTTY?: boolean };

/** One `confirm` text, with the ids of the steps that have it. */
export interface Question {
  text: string;
  steps: string[];
}

/** Puts each step's output in a collapsible section of a CI log. A parallel step's output is held until it ends. */
export interface Folding {
  /** Writes the opening mark to `stdout`, and returns a function that writes the closing one. */
  open?(step: PlannedStep): () => void;
  /** The prefix for the lines of a parallel step, given the prefix that it would have without folding. */
  prefix(plain: string): string;
  /** A line at whose start this sticky pattern matches gets no prefix. */
  command?: RegExp;
}

export interface RunOptions {
  world: World;
  /** The most steps that run at once. Left out, it is the number of cores. */
  jobs?: number;
  keepGoing?: boolean;
  verbose?: boolean;
  /** Left out, every step runs and nothing is recorded. */
  cache?: RunCache;
  listeners?: readonly RunListener[];
  /** What a step that runs alone reads. Left out, it is this process's own input. */
  stdin?: "inherit" | "ignore";
  /** Left out, they are this process's own. One stream given as both keeps the two in order. */
  stdout?: OutputStream;
  stderr?: OutputStream;
  /** Colours the `[id]` before a step's lines, where they go to a terminal. */
  paintId?: (text: string) => string;
  /** A listener needs every step's `step-output` events. */
  capture?: boolean;
  folding?: Folding;
  /** Called at the start with a function that interrupts the run. Returns a function to call at the end. */
  interrupts?: (interrupt: (signal: NodeJS.Signals) => void) => () => void;
  /** Called for each question before anything runs. Without it, a plan with a question is refused. */
  confirm?: (question: Question) => boolean | Promise<boolean>;
}
