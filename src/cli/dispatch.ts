import { error, SplatError } from "../model/problem.ts";
import { JOB_VARIABLE } from "../model/workflow.ts";
import { type Command, hasNothingToRun } from "./command.ts";
import { runCommand } from "./run.ts";

/** Does what a command asks, and gives the exit code. Each part is loaded only when it is asked for. */
export async function carryOut(command: Command): Promise<number> {
  const { options, world } = command;
  if (options.help) return (await import("./show.ts")).showHelp(command);
  if (options.check) return (await import("./show.ts")).showCheck(command);
  if (options.explain !== undefined) {
    return (await import("./show.ts")).showExplanation(options.explain, command);
  }
  if (options.graph && !options.json) return (await import("./graph.ts")).showGraph(command);
  if (options.list || (hasNothingToRun(command) && !options.export)) {
    return (await import("./show.ts")).showList(command);
  }
  if (options.json && !options["dry-run"]) {
    const hint = "To set a parameter of that name, write json=true.";
    throw new SplatError([error("--json goes with --list, --dry-run, --explain or --check", { hint })]);
  }
  if (options.export) return (await import("./export/export.ts")).exportWorkflow(command);
  if (world.env[JOB_VARIABLE] && !options["dry-run"]) {
    return (await import("./export/job.ts")).runJob(command);
  }
  return runCommand(command);
}
