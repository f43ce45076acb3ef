import type { CommandLine, ParsedCommandLine } from "../cli/command-line.ts";
import { createRequest } from "../cli/request.ts";
import { SplatError } from "../model/problem.ts";
import type { Request } from "../model/request.ts";
import { hasDefaultTarget, type Tree } from "../model/tree.ts";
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

export function projectFromCommandLine(commandLine: ParsedCommandLine): Project {
  const { line, options, world } = commandLine;
  return {
    loadTree: () => findTree(commandLine),
    readRequest: (tree) => ({
      line,
      options,
      world,
      tree,
      request: createRequest(line, options, tree, world),
    }),
  };
}

async function findTree({ options, loadTree }: ParsedCommandLine): Promise<Tree | undefined> {
  const { C: start, steps, help } = options;
  try {
    return await loadTree(options);
  } catch (thrown) {
    const hasNoProject = thrown instanceof SplatError && thrown.problems.every(({ at }) => !at);
    if (help && hasNoProject && start === undefined && steps === undefined) return undefined;
    throw thrown;
  }
}
