import type { Writable } from "node:stream";
import type { Problem } from "../model/problem.ts";
import type { Value } from "../model/value.ts";
import type { ListedStep, ShownStep } from "../report/json.ts";

export interface LoadOptions {
  /** Where to start, as the command's working folder is. Left out, it is this process's. */
  cwd?: string;
  /** Any folder to take as the tree, as with `--steps`. */
  steps?: string;
  /** The environment that steps inherit. Left out, it is this process's. */
  env?: Record<string, string | undefined>;
}

/** A tree of steps, as it was on disk when it was loaded. */
export interface Pipeline {
  readonly root: string;
  /** As `--list --json` has them. */
  readonly steps: readonly ListedStep[];
}

export interface PlanOptions {
  /** Left out, the pipeline's `default`. */
  targets?: readonly string[];
  /** In the command line's layer. A key may be `STEP:name` or `a.b.c`. */
  values?: Readonly<Record<string, unknown>>;
  /** The arguments after `--`. */
  args?: readonly string[];
  profiles?: readonly string[];
  valuesFiles?: readonly string[];
  skip?: readonly string[];
  from?: string;
  noNeeds?: boolean;
  ignoreUnused?: boolean;
}

/** A checked run. */
export interface Plan {
  /** As `--dry-run --json` has them, with secrets masked. Only `run` asks the cache, so none is `cached`. */
  readonly steps: readonly ShownStep[];
  readonly warnings: readonly Problem[];
}

export interface RunOptions {
  jobs?: number;
  keepGoing?: boolean;
  /** Agrees to every `confirm`. Without it, a plan that has one is refused. */
  yes?: boolean;
  /** Runs steps even if nothing has changed, as `--no-cache` does. */
  noCache?: boolean;
  /** As `--remote-cache`. Left out, it is what the environment says. */
  remoteCache?: string;
  /** Aborting it interrupts the run, as TERM would. */
  signal?: AbortSignal;
  /** Where the steps' output goes. Left out, they are this process's own. */
  stdout?: Writable;
  stderr?: Writable;
}

export interface StepReport {
  id: string;
  status: "passed" | "failed" | "cached" | "skipped" | "not-run" | "interrupted";
  /** Only a step that failed has one. */
  exitCode?: number;
  reason?: string;
  durationMs: number;
  /** By name, as in `out-dir`. Secrets are not masked here. */
  outputs: Record<string, Value>;
}

export interface RunReport {
  /** What the command would exit with. */
  exitCode: number;
  steps: StepReport[];
}
