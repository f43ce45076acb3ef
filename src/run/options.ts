import type { Writable } from "node:stream";
import type { RunCache } from "../model/cache.ts";
import type { RunListener } from "../model/events.ts";
import type { PlannedStep } from "../model/plan.ts";
import type { World } from "../model/world.ts";

/** A stream with a file descriptor is handed to a step that runs alone; any other is written to. */
export type OutputStream = Writable & { fd?: number; isTTY?: boolean };

/** One `confirm` text, with the ids of the steps that have it. */
export interface Question {
  text: string;
  steps: string[];
}

/** Puts each step's output between two marks. Steps side by side are kept until they end, and then written. */
export interface Folding {
  /** Writes the first mark to `stdout`, and returns the way to write the second. Left out, nothing folds. */
  open?(step: PlannedStep): () => void;
  /** What stands before the lines of a step that runs beside others, given what would without folds. */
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
  /** Called as the run starts, with the way to interrupt it. What it returns is called when the run ends. */
  interrupts?: (interrupt: (signal: NodeJS.Signals) => void) => () => void;
  /** Asked for each question before anything runs. Left out, a plan with a question is refused. */
  confirm?: (question: Question) => boolean | Promise<boolean>;
}
