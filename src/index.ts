import { resolve } from "node:path";
import { openCacheIfUsed } from "./cache/on-demand.ts";
import { createRequest, deepCopy, publicProblem, rethrow, toStepReport } from "./library/convert.ts";
import type {
  LoadOptions,
  Pipeline,
  Plan,
  PlanOptions,
  RunOptions,
  RunReport,
  StepReport,
} from "./library/types.ts";
import { createWorld, loadScript, loadTree } from "./load/index.ts";
import { isWhatIfName, nameKey } from "./model/names.ts";
import type { Plan as CheckedPlan } from "./model/plan.ts";
import { error, SplatError } from "./model/problem.ts";
import type { Request } from "./model/request.ts";
import { hasDefaultTarget, type Tree } from "./model/tree.ts";
import type { World } from "./model/world.ts";
import { createOverview, planRun } from "./plan/index.ts";
import { listedStep, shownStep } from "./report/json.ts";
import { createRedactor } from "./report/redactor.ts";
import { runPlan } from "./run/index.ts";

export type { Step } from "./languages/javascript/step.ts";
export type { LoadOptions, Pipeline, Plan, PlanOptions, RunOptions, RunReport, StepReport };
export { SplatError };

const trees = new WeakMap<Pipeline, { tree: Tree; world: World }>();
const plans = new WeakMap<Plan, { checked: CheckedPlan; world: World }>();

/** Finds the pipeline and reads what its scripts declare, running none. Rejects with a SplatError. */
export async function load(options: LoadOptions = {}): Promise<Pipeline> {
  try {
    const world = worldOf(options);
    const tree = await loadTree({ start: world.cwd, steps: options.steps }, world);
    const { root, steps } = createOverview([], tree, world);
    const pipeline = deepCopy({ root, steps: steps.map((step) => listedStep(step, root)) });
    trees.set(pipeline, { tree, world });
    return pipeline;
  } catch (thrown) {
    rethrow(thrown);
  }
}

/** Works out what each step would get, and checks all of it. Throws a SplatError with every problem. */
export function plan(pipeline: Pipeline, options: PlanOptions = {}): Plan {
  const loaded = trees.get(pipeline);
  if (!loaded) throw new TypeError("plan() takes the pipeline that load() resolves to");
  const { tree, world } = loaded;
  try {
    const checked = checkedPlan(tree, createRequest(options, world.cwd), world);
    const redactor = createRedactor(checked.secrets);
    const planned = {
      steps: checked.steps.map((step) => deepCopy(shownStep(step, checked, redactor))),
      warnings: checked.warnings.map(publicProblem),
    };
    plans.set(planned, { checked, world });
    return planned;
  } catch (thrown) {
    rethrow(thrown);
  }
}

/** Runs a plan. A step that fails is in the report; it rejects only where nothing has run. */
export async function run(planned: Plan, options: RunOptions = {}): Promise<RunReport> {
  const known = plans.get(planned);
  if (!known) throw new TypeError("run() takes the plan that plan() returns");
  return runChecked(known.checked, known.world, options).catch(rethrow);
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
  try {
    const world = worldOf(options);
    const tree = await loadScript(script, world);
    const { steps: listed, params } = createOverview([], tree, world);
    const taken = new Set(params.map(({ key }) => key));
    // Undeclared values are dropped, except what-if and dry-run, which must not be ignored silently.
    const isWanted = (key: string): boolean =>
      taken.has(nameKey(key.split(".")[0] ?? "")) || isWhatIfName(key);
    const subset = Object.fromEntries(Object.entries(values).filter(([key]) => isWanted(key)));
    const targets = listed.map(({ id }) => id);
    const request = createRequest(
      { targets, values: subset, args: options.args, ignoreUnused: true },
      world.cwd,
    );

    const { exitCode, steps } = await runChecked(planRun(tree, request, world), world, options);
    const report = steps.find(({ status }) => status !== "passed") ?? (steps[0] as StepReport);
    if (exitCode === 0) return report;
    throw Object.assign(new Error(`${script} ${report.reason ?? "was interrupted"}`), { exitCode });
  } catch (thrown) {
    rethrow(thrown);
  }
}

function worldOf({ cwd = ".", env = process.env }: LoadOptions): World {
  return createWorld({ cwd: resolve(cwd), env: { ...env } });
}

function checkedPlan(tree: Tree, request: Request, world: World): CheckedPlan {
  if (request.targets.length > 0 || hasDefaultTarget(tree)) return planRun(tree, request, world);
  throw new SplatError([
    error("there is no default target", { hint: 'Name the targets, or "." for all steps.' }),
  ]);
}

async function runChecked(checked: CheckedPlan, world: World, options: RunOptions): Promise<RunReport> {
  const { jobs, keepGoing, yes, noCache, remoteCache, signal, stdout, stderr } = options;
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs > 0)) {
    throw new TypeError("jobs must be a whole number, 1 or more");
  }
  const cache = await openCacheIfUsed(checked, { world, noCache, remoteCache });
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
  return { exitCode, steps: steps.map(toStepReport) };
}
