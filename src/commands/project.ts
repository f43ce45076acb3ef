import type { CommandLine } from "../cli/command-line.ts";
import type { Options } from "../cli/options.ts";
import { createRequest } from "../cli/request.ts";
import { loadTree } from "../load/index.ts";
import { SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { hasDefaultTarget, type Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import type { FailedRun } from "./resume/record.ts";

/** A command line with its tree, and the request that it makes of that tree. */
export interface CommandInput extends CommandLine {
  request: Request;
  tree: Tree;
  /** The failed run that `--resume` continues. */
  resumed?: FailedRun;
}

export function hasNothingToRun({ request, tree }: CommandInput): boolean {
  return request.targets.length === 0 && !hasDefaultTarget(tree);
}

/** Where a command's tree and request come from. */
export interface Project {
  /** Undefined only for a plain `--help` outside any project. */
  loadTree(): Promise<Tree | undefined>;
  readRequest(tree: Tree): CommandInput;
}

export function projectFromCommandLine(commandLine: CommandLine): Project {
  const { line, options, world } = commandLine;
  return {
    loadTree: () => findTree(options, world),
    readRequest: (tree) => ({ ...commandLine, tree, request: createRequest(line, options, tree, world) }),
  };
}

async function findTree({ C: start, steps, help }: Options, world: World): Promise<Tree | undefined> {
  try {
    return await loadTree({ start: start ?? ".", steps }, world);
  } catch (thrown) {
    const hasNoProject = thrown instanceof SplatError && thrown.problems.every(({ at }) => !at);
    if (help && hasNoProject && start === undefined && steps === undefined) return undefined;
    throw thrown;
  }
}
