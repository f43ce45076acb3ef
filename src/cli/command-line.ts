import { loadTree } from "../load/index.ts";
import { createWorld } from "../load/world.ts";
import { isError } from "../model/problem.ts";
import type { Tree } from "../model/tree.ts";
import type { World } from "../model/world.ts";
import type { Options } from "./options.ts";
import { ArgSchema } from "./parse/arg-schema.ts";
import { findOptionOwner, loadLocatedBy, type TreeLoader } from "./parse/option-owner.ts";
import { collectOptions, type SplitLine, splitLine } from "./parse/split.ts";
import { isPlainText, mayBeQuotedValue, spellArguments } from "./powershell/arguments.ts";
import { CALL_FILE_FLAG, type CallFile, takeCallFile } from "./powershell/call-file.ts";
import { rejoinOptions } from "./powershell/changed-arguments.ts";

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

export async function parseCommandLine(given: readonly string[], cwd: string): Promise<ParsedCommandLine> {
  const world = createWorld({ cwd, env: { ...process.env } });
  const trees = new Map<string, Promise<Tree>>();
  const loadOnce: TreeLoader = ({ C: start = ".", steps }) => {
    const key = JSON.stringify([start, steps]);
    const tree = trees.get(key) ?? loadTree({ start, steps }, world);
    trees.set(key, tree);
    return tree;
  };
  const call =
    given.length === 2 && given[0] === CALL_FILE_FLAG ? takeCallFile(given[1] as string) : undefined;
  const argv = call ? await spellCall(call, loadOnce, world) : rejoinOptions(given);
  const line = { ...splitLine(argv, await findOptionOwner(argv, loadOnce, world)), call };
  return { line, options: collectOptions(line.options), world, loadTree: loadOnce };
}

async function spellCall(call: CallFile, load: TreeLoader, world: World): Promise<string[]> {
  const hasQuotedValue = call.quoted?.some((index) => mayBeQuotedValue(call, index));
  if (!hasQuotedValue && call.args.every(isPlainText)) return call.args;
  const tree = await loadLocatedBy(spellArguments(call, undefined, world), load);
  const schema = tree && !tree.problems.some(isError) ? new ArgSchema(tree, world.cwd) : undefined;
  return spellArguments(call, schema, world);
}
