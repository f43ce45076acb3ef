// Decides whether an argument that looks like an option of splat's is meant for a step. Two rules can say so: a
// pipeline's `commands: true`, and an option that yields to a parameter. Both need the tree, which other options locate.

import { indexTree } from "../../context/tree-index.ts";
import { nameKey } from "../../model/names.ts";
import { error, ignoreUserError, SplatError } from "../../model/problem.ts";
import type { Tree } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { isOptionLike } from "../../splat/script-options.ts";
import { quoteArg } from "../../util/text.ts";
import type { Options } from "../options.ts";
import { findDeclaredOption } from "./ambiguities.ts";
import { ArgSchema, type TargetScript } from "./arg-schema.ts";
import {
  type BelongsToStep,
  collectOptions,
  endOfOptions,
  optionsIn,
  optionsNamedIn,
  splitLine,
} from "./split.ts";
import { parseValues } from "./values.ts";

export type TreeLoader = (options: Pick<Options, "C" | "steps">) => Promise<Tree>;

interface NamedStep {
  /** The index of its name among the arguments. */
  index: number;
  target: string;
  script: TargetScript;
}

/** Loads a tree only if the answer could depend on it. */
export async function findOptionOwner(
  argv: readonly string[],
  load: TreeLoader,
  world: World,
): Promise<BelongsToStep> {
  const args = argv.slice(0, endOfOptions(argv));
  const step = await findCommandStep(args, load, world);
  const yielding = args.some((arg) => optionsIn(arg).some(({ option }) => option.yields));
  const tree = yielding ? await loadLocatedBy(args.slice(0, step?.index), load) : undefined;
  const names = tree && indexTree(tree).usedNames();
  return (index) => {
    const given = optionsIn(args[index] as string);
    if (given.some(({ option }) => option.yields && names?.has(nameKey(option.name)))) return true;
    return step !== undefined && index > step.index && belongsToCommand(args, index, step);
  };
}

/** The step that the first target names, in a pipeline with `commands: true`, if an option of splat's follows it. */
async function findCommandStep(
  args: readonly string[],
  load: TreeLoader,
  world: World,
): Promise<NamedStep | undefined> {
  const lastOption = args.findLastIndex((arg) => optionsIn(arg).length > 0);
  const mayRelocate = (index: number) =>
    args.slice(index).some((arg) => optionsIn(arg).some(({ option }) => option.value === "DIR"));
  for (const [index, target] of args.slice(0, Math.max(lastOption, 0)).entries()) {
    if (isOptionLike(target)) continue;
    const line = ignoreUserError(() => splitLine(args.slice(0, index + 1)));
    if (line?.rest.at(-1) !== target) continue;
    const tree = await loadLocatedBy(args.slice(0, index), load);
    if (!tree?.top.pipeline.commands) {
      if (mayRelocate(index)) continue;
      return undefined;
    }
    const schema = new ArgSchema(tree, world.cwd);
    if (!ignoreUserError(() => parseValues(line, schema, world))?.targets.length) continue;
    const script = schema.scriptOf(target);
    return script && { index, target, script };
  }
  return undefined;
}

/** Undefined if there is no tree. The error is reported when the command itself loads it. */
export async function loadLocatedBy(args: readonly string[], load: TreeLoader): Promise<Tree | undefined> {
  try {
    const { options } = splitLine(
      args,
      (index) => !optionsIn(args[index] as string).some(({ option }) => option.value === "DIR"),
    );
    return await load(collectOptions(options));
  } catch (thrown) {
    if (thrown instanceof SplatError) return undefined;
    throw thrown;
  }
}

function belongsToCommand(args: readonly string[], index: number, { target, script }: NamedStep): boolean {
  const arg = args[index] as string;
  const isLong = arg.startsWith("--") || optionsNamedIn([arg]).length > 0;
  const has = (name: string, within: readonly string[] = [arg]) =>
    within.some((one) => optionsIn(one).some(({ option }) => option.name === name));
  if (isLong && (has("dry-run") || has("help"))) return false;
  if (has("json") && has("dry-run", args.slice(0, index))) return false;
  const isForStep = script.acceptsAny || findDeclaredOption(arg, script) !== undefined;
  if (!isForStep || !has("dry-run")) return isForStep;
  const hint = `For a dry run, write --dry-run. To pass the option to the step, write splat ${quoteArg(target)} -- ${arg}.`;
  throw new SplatError([error(`${arg} could be splat's --dry-run or an option of ${target}`, { hint })]);
}
