import { loadTree } from "../load/index.ts";
import { createWorld } from "../load/world.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import type { Options } from "./options.ts";
import { findOptionOwner, type TreeLoader } from "./parse/option-owner.ts";
import { collectOptions, type SplitLine, splitLine } from "./parse/split.ts";

/** The parsed command line. Its targets and values are read once the tree is loaded. */
export interface CommandLine {
  line: SplitLine;
  options: Options;
  world: World;
}

export interface ParsedCommandLine extends CommandLine {
  /** Loads each tree only once, since parsing may have needed it already. */
  loadTree: TreeLoader;
}

export async function parseCommandLine(argv: readonly string[], cwd: string): Promise<ParsedCommandLine> {
  const world = createWorld({ cwd, env: { ...process.env } });
  const trees = new Map<string, Promise<Tree>>();
  const loadOnce: TreeLoader = ({ C: start = ".", steps }) => {
    const key = JSON.stringify([start, steps]);
    const tree = trees.get(key) ?? loadTree({ start, steps }, world);
    trees.set(key, tree);
    return tree;
  };
  const line = splitLine(argv, await findOptionOwner(argv, loadOnce, world));
  return { line, options: collectOptions(line.options), world, loadTree: loadOnce };
}
