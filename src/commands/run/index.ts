import { join } from "node:path";
import { printProblems } from "../../cli/print-problems.ts";
import { parseJobs } from "../../cli/request.ts";
import { STATE_FOLDER } from "../../model/cache.ts";
import type { Plan } from "../../model/plan.ts";
import { SplatError } from "../../model/problem.ts";
import { isCi } from "../../model/world.ts";
import { planRun } from "../../plan/index.ts";
import type { CommandInput } from "../project.ts";

export interface Planned {
  input: CommandInput;
  plan: Plan;
}

/** Plans the request, and runs the plan or, in a dry run, prints it. Returns the exit code. */
export async function runCommand(input: CommandInput): Promise<number> {
  // Validates --jobs before any prompt, and in a dry run too.
  parseJobs(input.options);
  const planned = await planOrAsk(input);
  return typeof planned === "number" ? planned : runOrShow(planned);
}

async function runOrShow({ input, plan }: Planned): Promise<number> {
  const { options, tree, world } = input;
  if (plan.steps.length === 0 && !options.json) return (await import("../inspect/list.ts")).showList(input);
  printProblems(plan.warnings, tree, world.cwd);
  if (options["dry-run"]) return (await import("./dry-run.ts")).showPlan(plan, input);

  const { execute, createExecution } = await import("./execute.ts");
  return execute(plan, {
    ...createExecution(input, plan),
    async onEnd(result, mask) {
      if (result.exitCode === 0 && !world.kindOf(join(plan.root, STATE_FOLDER))) return;
      (await import("../resume/save-run.ts")).updateResumeRecord({ input: input, plan, result, mask });
    },
  });
}

/** Plans the request, prompting for missing values. Returns an exit code if the user interrupts a prompt. */
export async function planOrAsk(input: CommandInput): Promise<Planned | number> {
  const { request, tree, world } = input;
  if (request.ambiguousTargets?.length && isInteractive(input)) {
    await (await import("./prompt.ts")).confirmTargets(input);
  }
  try {
    return { input: input, plan: planRun(tree, request, world) };
  } catch (thrown) {
    const lacksValue = thrown instanceof SplatError && thrown.problems.some(({ missing }) => missing);
    if (!lacksValue || !isInteractive(input)) throw thrown;
    const answered = await (await import("./prompt.ts")).askForValues(input);
    if (typeof answered === "number") return answered;
    return { input: { ...input, request: answered }, plan: planRun(tree, answered, world) };
  }
}

/** splat asks questions only at a terminal outside CI, and only before a real run. */
function isInteractive({ options, world }: CommandInput): boolean {
  return !options["dry-run"] && !isCi(world.env) && process.stdin.isTTY && process.stderr.isTTY;
}
