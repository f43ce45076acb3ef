import { createWorld } from "../load/world.ts";
import type { World } from "../model/world.ts";
import type { Options } from "./options.ts";
import { collectOptions, type SplitLine, splitLine } from "./parse/split.ts";

/** The parsed command line, before a tree is loaded. */
export interface CommandLine {
  line: SplitLine;
  options: Options;
  world: World;
}

export function parseCommandLine(argv: readonly string[], cwd: string): CommandLine {
  const line = splitLine(argv);
  return {
    line,
    options: collectOptions(line.options),
    world: createWorld({ cwd, env: { ...process.env } }),
  };
}
