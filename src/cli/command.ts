import type { FailedRun } from "../cache/resume/record.ts";
import type { Request } from "../model/request.ts";
import type { Tree } from "../model/tree.ts";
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

/** Without a pipeline file to say what is safe to run, a bare `splat` runs nothing. */
export function hasNothingToRun({ request, tree }: Command): boolean {
  const { file, defaults } = tree.top.home;
  return request.targets.length === 0 && (file === undefined || defaults?.length === 0);
}
