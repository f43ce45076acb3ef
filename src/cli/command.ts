import { join } from "node:path";
import { STATE_FOLDER } from "../model/cache.ts";
import type { Plan } from "../model/plan.ts";
import { error, SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import type { Tree } from "../model/tree.ts";
import { JOB_VARIABLE } from "../model/workflow.ts";
import { isCi, type World } from "../model/world.ts";
import { planRun } from "../plan/index.ts";
import { complain } from "./complain.ts";
import type { Execution } from "./execute.ts";
import type { Options } from "./options.ts";
import type { SplitLine } from "./parse/split.ts";
import { jobsOf, rerunArgsOf } from "./request.ts";
import type { FailedRun } from "./resume/record.ts";
import { runStreams } from "./streams.ts";

/** A command line, read against its tree. */
export interface Command {
  line: SplitLine;
  options: Options;
  request: Request;
  tree: Tree;
  world: World;
  /** The failed run that it carries on. */
  resumed?: FailedRun;
}

export interface Planned {
  command: Command;
  plan: Plan;
}

const show = () => import("./show.ts");

/** Does what a command asks, and gives the exit code. Each part is loaded only when it is asked for. */
export async function carryOut(command: Command): Promise<number> {
  const { options, tree, world } = command;
  if (options.help) return (await show()).showHelp(command);
  if (options.check) return (await show()).showCheck(command);
  if (options.explain !== undefined) return (await show()).showExplanation(options.explain, command);
  if (options.graph && !options.json) return (await import("./graph.ts")).showGraph(command);
  if (options.list || (hasNothingToRun(command) && !options.export)) return (await show()).showList(command);
  if (options.json && !options["dry-run"]) {
    const hint = "To set a parameter of that name, write json=true.";
    throw new SplatError([error("--json goes with --list, --dry-run, --explain or --check", { hint })]);
  }

  if (options.export) return (await import("./export/export.ts")).exportWorkflow(command);
  if (world.env[JOB_VARIABLE] && !options["dry-run"])
    return (await import("./export/job.ts")).runJob(command);

  // A wrong number is refused before any question is asked, and in a dry run too.
  jobsOf(options);
  const isEarly = tree.top.entry.share && !options["dry-run"];
  const hosts = isEarly
    ? (await import("../run/hosts/early.ts")).startEarly(command, runStreams())
    : undefined;
  try {
    const planned = await planOrAsk(command);
    return typeof planned === "number" ? planned : await runOrShow(planned, hosts);
  } finally {
    await hosts?.close();
  }
}

async function runOrShow({ command, plan }: Planned, hosts: Execution["hosts"]): Promise<number> {
  const { options, tree, world } = command;
  if (plan.steps.length === 0) return (await show()).showList(command);
  complain(plan.warnings, tree, world.cwd);
  if (options["dry-run"]) return (await show()).showPlan(plan, command);

  const { execute } = await import("./execute.ts");
  return execute(plan, {
    ...executionOf(command, plan),
    hosts,
    async afterwards(result, mask) {
      if (result.exitCode === 0 && !world.kindOf(join(plan.root, STATE_FOLDER))) return;
      (await import("./resume/remember.ts")).remember({ command, plan, result, mask });
    },
  });
}

export function executionOf({ line, options, request, world }: Command, plan: Plan): Execution {
  return {
    world,
    jobs: jobsOf(options),
    keepGoing: options["keep-going"] ?? false,
    yes: options.yes ?? false,
    verbose: options.verbose ?? false,
    quiet: options.quiet ?? false,
    noCache: options["no-cache"],
    remoteCache: options["remote-cache"],
    reports: { junit: options.junit, report: options.report, trace: options.trace },
    rerunArgs: rerunArgsOf(line, request, plan),
  };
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

/** Without a pipeline file to say what is safe to run, a bare `splat` runs nothing. */
export function hasNothingToRun({ request, tree }: Command): boolean {
  const { file, defaults } = tree.top.home;
  return request.targets.length === 0 && (file === undefined || defaults?.length === 0);
}
