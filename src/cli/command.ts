import type { FailedRun } from "../cache/resume/record.ts";
import type { Request } from "../model/request.ts";
import { hasDefaultTarget, type Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import type { Options } from "./options.ts";
import type { SplitLine } from "./parse/split.ts";

/** What was typed, and where. */
export interface CommandLine {
  line: SplitLine;
  options: Options;
  world: World;
}

/** A command line, read against its tree. */
export interface Command extends CommandLine {
  request: Request;
  tree: Tree;
  /** The failed run that it carries on. */
  resumed?: FailedRun;
}

export function hasNothingToRun({ request, tree }: Command): boolean {
  return request.targets.length === 0 && !hasDefaultTarget(tree);
}
