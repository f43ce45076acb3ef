import { join } from "node:path";
import { STATE_FOLDER } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import { SplatError } from "../model/problem.ts";
import { isCi } from "../model/world.ts";
import { planRun } from "../plan/index.ts";
import type { Command } from "./command.ts";
import { complain } from "./complain.ts";
import { jobsOf } from "./request.ts";

export interface Planned {
  command: Command;
  plan: Plan;
}

/** Plans a command, and then runs the plan or, in a dry run, shows it. Gives the exit code. */
export async function runCommand(command: Command): Promise<number> {
  // A wrong number is refused before any question is asked, and in a dry run too.
  jobsOf(command.options);
  const planned = await planOrAsk(command);
  return typeof planned === "number" ? planned : runOrShow(planned);
}

async function runOrShow({ command, plan }: Planned): Promise<number> {
  const { options, tree, world } = command;
  if (plan.steps.length === 0 && !options.json) return (await import("./show.ts")).showList(command);
  complain(plan.warnings, tree, world.cwd);
  if (options["dry-run"]) return (await import("./show.ts")).showPlan(plan, command);

  const { execute, executionOf } = await import("./execute.ts");
  return execute(plan, {
    ...executionOf(command, plan),
    async afterwards(result, mask) {
      if (result.exitCode === 0 && !world.kindOf(join(plan.root, STATE_FOLDER))) return;
      (await import("./resume/remember.ts")).remember({ command, plan, result, mask });
    },
  });
}

/** The plan, and the command with the answers to any questions. Gives an exit code if those are broken off. */
export async function planOrAsk(command: Command): Promise<Planned | number> {
  const { request, tree, world } = command;
  try {
    return { command, plan: planRun(tree, request, world) };
  } catch (thrown) {
    if (!mayAsk(thrown, command)) throw thrown;
    const answered = await (await import("./ask.ts")).askForValues(command);
    if (typeof answered === "number") return answered;
    return { command: { ...command, request: answered }, plan: planRun(tree, answered, world) };
  }
}

/** Only a person at a terminal is asked for a missing value, and only before a real run. */
function mayAsk(thrown: unknown, { options, world }: Command): boolean {
  if (!(thrown instanceof SplatError) || options["dry-run"] || isCi(world.env)) return false;
  return thrown.problems.some(({ missing }) => missing) && process.stdin.isTTY && process.stderr.isTTY;
}
