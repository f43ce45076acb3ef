// The commands. The first row that applies is run. Each but the default, running, is loaded on demand.
import type { CommandLine } from "../cli/command-line.ts";
import type { SplitLine } from "../cli/parse/split.ts";
import { error, SplatError } from "../model/problem.ts";
import { JOB_VARIABLE } from "../model/workflow.ts";
import { type CommandInput, hasNothingToRun } from "./project.ts";
import { runCommand } from "./run/index.ts";

interface Command<Input> {
  applies(input: Input): unknown;
  /** Returns the exit code. */
  run(input: Input): Promise<number>;
}

/** The commands that need no tree, or load their own. */
const STANDALONE_COMMANDS: Command<CommandLine>[] = [
  {
    applies: ({ options, line }) =>
      (options.completion || options.init || options.schema || options["powershell-module"]) &&
      hasArguments(line),
    run: rejectArguments,
  },
  {
    applies: ({ options }) => options.completion,
    run: async (input) => (await import("./complete/index.ts")).complete(input),
  },
  {
    applies: ({ options }) => options.init,
    run: async (input) => (await import("./init/index.ts")).init(input),
  },
  {
    applies: ({ options }) => options.schema,
    run: async () => (await import("./init/index.ts")).showSchema(),
  },
  {
    applies: ({ options }) => options["powershell-module"],
    run: async (input) => (await import("./init/index.ts")).showModulePath(input),
  },
  {
    applies: ({ options }) => options.watch,
    run: async (input) => (await import("./watch/index.ts")).watch(input),
  },
];

const TREE_COMMANDS: Command<CommandInput>[] = [
  {
    applies: ({ options }) => options.help,
    run: async (input) => (await import("./inspect/help.ts")).showHelp(input),
  },
  {
    applies: ({ options }) => options.check,
    run: async (input) => (await import("./inspect/check.ts")).showCheck(input),
  },
  {
    applies: ({ options }) => options.explain,
    run: async (input) => (await import("./inspect/explain.ts")).showExplanation(input),
  },
  {
    applies: ({ options }) => options.graph && !options.json,
    run: async (input) => (await import("./inspect/graph.ts")).showGraph(input),
  },
  {
    applies: (input) => input.options.list || (hasNothingToRun(input) && !input.options.export),
    run: async (input) => (await import("./inspect/list.ts")).showList(input),
  },
  {
    applies: ({ options }) => options.json && !options["dry-run"],
    run: rejectJson,
  },
  {
    applies: ({ options }) => options.export,
    run: async (input) => (await import("./export/index.ts")).exportWorkflow(input),
  },
  {
    applies: ({ options, world }) => world.env[JOB_VARIABLE] && !options["dry-run"],
    run: async (input) => (await import("./export/run-job.ts")).runJob(input),
  },
];

/** With `--help`, no other command is run. */
export function findStandaloneCommand(commandLine: CommandLine): Command<CommandLine> | undefined {
  if (commandLine.options.help) return undefined;
  return STANDALONE_COMMANDS.find(({ applies }) => applies(commandLine));
}

/** With no option that selects another command, splat runs the targets. */
export function findTreeCommand(input: CommandInput): Pick<Command<CommandInput>, "run"> {
  return TREE_COMMANDS.find(({ applies }) => applies(input)) ?? { run: runCommand };
}

export async function showUsage(): Promise<number> {
  return (await import("./inspect/help.ts")).showUsage();
}

function hasArguments({ rest, restArgs }: SplitLine): boolean {
  return rest.some((arg) => typeof arg === "string") || restArgs.length > 0;
}

/** In `splat migrate --schema public`, the option was meant for the step. */
function rejectArguments({ line }: CommandLine): never {
  const name = line.options.find(({ option }) => option.mode)?.option.name;
  const hint = `To set a parameter of that name, write ${name}=VALUE.`;
  throw new SplatError([error(`--${name} takes no target and no value`, { hint })]);
}

function rejectJson(): never {
  const hint = "To set a parameter of that name, write json=true.";
  throw new SplatError([error("--json works only with --list, --dry-run, --explain or --check", { hint })]);
}
