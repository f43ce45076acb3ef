import { resolve } from "node:path";
import type { Writable } from "node:stream";
import { cacheFor } from "./cache/on-demand.ts";
import { createWorld, loadScript, loadTree, loadValuesFile } from "./load/index.ts";
import type { StepResult } from "./model/events.ts";
import { isRehearsal, nameKey, showName } from "./model/names.ts";
import type { Plan as CheckedPlan } from "./model/plan.ts";
import { error, type Problem, SplatError } from "./model/problem.ts";
import { plainValue } from "./model/raw.ts";
import { EMPTY_REQUEST } from "./model/request.ts";
import { parseAddress, type Setting } from "./model/setting.ts";
import type { Tree } from "./model/tree.ts";
import { toRaw, type Value } from "./model/value.ts";
import type { World } from "./model/world.ts";
import { planRun } from "./plan/index.ts";
import { overview } from "./plan/overview.ts";
import { type ListedStep, listedStep, type ShownStep, shownStep } from "./report/plan/json.ts";
import { createVeil } from "./report/plan/veil.ts";
import { runPlan } from "./run/index.ts";

export type { Step } from "./languages/javascript/step.ts";
export { SplatError };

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
  /** The words after `--`. */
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
  /** As `--dry-run --json` has them, with secrets masked. */
  readonly steps: readonly ShownStep[];
  readonly warnings: readonly Pick<Problem, "message" | "hint" | "step" | "at">[];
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
  status: StepResult["status"];
  /** Only a step that failed has one. */
  exitCode?: number;
  reason?: string;
  durationMs: number;
  /** By name, as in `out-dir`. */
  outputs: Record<string, Value>;
}

export interface RunReport {
  /** What the command would exit with. */
  exitCode: number;
  steps: StepReport[];
}

const trees = new WeakMap<Pipeline, { tree: Tree; world: World }>();
const plans = new WeakMap<Plan, { checked: CheckedPlan; world: World }>();

/** Finds the pipeline and reads what its scripts declare, running none. Rejects with a SplatError. */
export async function load(options: LoadOptions = {}): Promise<Pipeline> {
  const world = worldOf(options);
  return pipelineOf(await loadTree({ start: world.cwd, steps: options.steps }, world), world);
}

/** Works out what each step would get, and checks all of it. Throws a SplatError with every problem. */
export function plan(pipeline: Pipeline, options: PlanOptions = {}): Plan {
  const loaded = trees.get(pipeline);
  if (!loaded) throw new TypeError("plan() takes the pipeline that load() resolves to");
  const { tree, world } = loaded;
  const { targets = [], values = {}, args = [], profiles = [], valuesFiles = [], skip = [] } = options;
  const request = {
    ...EMPTY_REQUEST,
    targets: [...targets],
    settings: Object.entries(values).flatMap(([key, value]) => settingOf(key, value)),
    words: args.map(String),
    profiles: [...profiles],
    valuesFiles: valuesFiles.map((path) => loadValuesFile(resolve(world.cwd, path))),
    skip: [...skip],
    from: options.from,
    noNeeds: options.noNeeds ?? false,
    ignoreUnused: options.ignoreUnused ?? false,
  };
  if (targets.length === 0 && tree.top.home.file === undefined) {
    const hint = 'Name the targets, or "." for all steps.';
    throw new SplatError([error("with no pipeline file, there is no default target", { hint })]);
  }

  const checked = planRun(tree, request, world);
  const veil = createVeil(checked.secrets);
  const planned = {
    steps: checked.steps.map((step) => shownStep(step, checked, veil)),
    warnings: checked.warnings,
  };
  plans.set(planned, { checked, world });
  return planned;
}

/** Runs a plan. A step that fails is in the report; it rejects only where nothing has run. */
export async function run(planned: Plan, options: RunOptions = {}): Promise<RunReport> {
  const known = plans.get(planned);
  if (!known) throw new TypeError("run() takes the plan that plan() returns");
  const { jobs, keepGoing, yes, signal, stdout, stderr } = options;
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs > 0)) {
    throw new TypeError("jobs must be a whole number from 1 up");
  }
  const { checked, world } = known;
  const { noCache, remoteCache } = options;
  const cache = await cacheFor(checked, { world, noCache, remoteCache });
  signal?.throwIfAborted();
  const { exitCode, steps } = await runPlan(checked, {
    world,
    cache,
    jobs,
    keepGoing,
    stdout,
    stderr,
    confirm: yes ? () => true : undefined,
    interrupts(interrupt) {
      const stop = (): void => interrupt("SIGTERM");
      signal?.addEventListener("abort", stop);
      return () => signal?.removeEventListener("abort", stop);
    },
  });
  return { exitCode, steps: steps.map(reportOf) };
}

/**
 * Runs one script with those of the values that it declares. If it fails, the promise rejects with an
 * error that has its `exitCode`.
 */
export async function splat(
  script: string,
  values: Readonly<Record<string, unknown>> = {},
  options: Pick<LoadOptions, "cwd" | "env"> & Pick<PlanOptions, "args"> & RunOptions = {},
): Promise<StepReport> {
  const world = worldOf(options);
  const pipeline = pipelineOf(await loadScript(script, world), world);
  const declared = new Set(pipeline.steps.flatMap(({ params }) => params.map(({ name }) => nameKey(name))));
  // What no script asked for may be anything, but a rehearsal must not be dropped in silence.
  const isWanted = (key: string): boolean =>
    declared.has(nameKey(key.split(".")[0] ?? "")) || isRehearsal(key);
  const subset = Object.fromEntries(Object.entries(values).filter(([key]) => isWanted(key)));
  const targets = pipeline.steps.map(({ id }) => id);
  const planned = plan(pipeline, { targets, values: subset, args: options.args, ignoreUnused: true });

  const { exitCode, steps } = await run(planned, options);
  const report = steps.find(({ status }) => status !== "passed") ?? (steps[0] as StepReport);
  if (exitCode === 0) return report;
  throw Object.assign(new Error(`${script} ${report.reason ?? "was interrupted"}`), { exitCode });
}

function worldOf({ cwd = ".", env = process.env }: LoadOptions): World {
  return createWorld({ cwd: resolve(cwd), env: { ...env } });
}

function pipelineOf(tree: Tree, world: World): Pipeline {
  const { root, steps } = overview([], tree, world);
  const pipeline = { root, steps: steps.map((step) => listedStep(step, root)) };
  trees.set(pipeline, { tree, world });
  return pipeline;
}

function settingOf(key: string, value: unknown): Setting[] {
  if (value === undefined) return [];
  const address = parseAddress(key);
  if ("fault" in address) throw new SplatError([error(address.fault)]);
  try {
    return [{ ...address, value: toRaw(value) }];
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown;
    const hint = "A value is text, a number, a boolean, null, or a list or an object of those.";
    throw new SplatError([error(`"${key}" is not a value: ${thrown.message}`, { hint })]);
  }
}

function reportOf(result: StepResult): StepReport {
  const { id, status, durationMs } = result;
  const outputs = [...result.outputs].map(([name, raw]) => [showName(name), plainValue(raw)]);
  return {
    id,
    status,
    ...("exitCode" in result && { exitCode: result.exitCode }),
    ...("reason" in result && { reason: result.reason }),
    durationMs,
    outputs: Object.fromEntries(outputs),
  };
}
