import { resolve } from "node:path";
import type { CommandLine } from "../../cli/command-line.ts";
import { OPTIONS, type Options } from "../../cli/options.ts";
import type { GivenOption, SplitLine } from "../../cli/parse/split.ts";
import { collectOptions } from "../../cli/parse/split.ts";
import { canBeReadAgain, createRequest } from "../../cli/request.ts";
import { nearestWithPipeline } from "../../load/index.ts";
import { nameKey } from "../../model/names.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import { readVariable, type World } from "../../model/world.ts";
import { type FailedRun, readRecord } from "./record.ts";

/** The failed run's command line merged with the current one, before the tree is loaded. */
export interface RecordedCommandLine extends CommandLine {
  root: string;
  record: FailedRun;
  /** Where `--resume` was typed. The world's `cwd` is that of the failed run. */
  typedIn: string;
}

export function readFailedRun(line: SplitLine, options: Options, world: World): RecordedCommandLine {
  const { root, record } = findRecord(resolve(world.cwd, options.C ?? "."), world);
  const previous = record.options.flatMap(([name, value]): GivenOption[] => {
    const option = OPTIONS.find((one) => one.name === name);
    const isGone = name === "values" && !canBeReadAgain(resolve(root, value ?? ""), world);
    if (isGone && !options.values) {
      const hint = "Restore the file, or pass another with --values FILE.";
      throw new SplatError([error(`the failed run's values file ${value} is gone`, { hint })]);
    }
    return option && !isGone ? [withAbsolutePath({ option, value }, root)] : [];
  });
  const added = line.options.map((given) =>
    withAbsolutePath(given, given.option.name === "steps" ? root : world.cwd),
  );
  const all = [...previous, ...added];
  const unset = record.variables.filter(([name]) => readVariable(world.env, name, world.os) === undefined);
  return {
    root,
    record,
    typedIn: world.cwd,
    line: { ...line, options: all, rest: [...record.targets, ...line.rest] },
    options: collectOptions(all),
    world: { ...world, cwd: resolve(root, record.cwd), env: { ...world.env, ...Object.fromEntries(unset) } },
  };
}

/** A run with `--steps` has its working folder as the root, whatever pipeline lies above. */
function findRecord(start: string, { env, os }: World): { root: string; record: FailedRun } {
  const top = nearestWithPipeline(start) ?? start;
  for (const root of new Set([start, top])) {
    if (readVariable(env, "SPLAT_ROOT", os) === root) {
      const hint = "Remove --resume from the splat command inside the step.";
      throw new SplatError([error("a step cannot resume its own pipeline", { hint })]);
    }
    const record = readRecord(root);
    if (record) return { root, record };
  }
  const hint = "--resume continues the last run that failed or was interrupted in this project.";
  throw new SplatError([error("there is no failed run to resume", { hint })]);
}

function withAbsolutePath({ option, value }: GivenOption, folder: string): GivenOption {
  const isPath = value !== undefined && (option.value === "FILE" || option.value === "DIR");
  return { option, value: isPath ? resolve(folder, value) : value };
}

/** The failed run's request, overridden by the current command line. */
export function mergeRequests(
  { line, options, world, root, record, typedIn }: RecordedCommandLine,
  tree: Tree,
): Request {
  const typed = createRequest(line, options, tree, world);
  const other = typed.targets.find((target) => !record.targets.includes(target));
  if (other !== undefined) {
    const hint = `Remove the target. To continue from that step, write --resume --from ${other}.`;
    throw new SplatError([
      error(`--resume keeps the failed run's targets, and "${other}" is not one`, { hint }),
    ]);
  }
  const kept = record.settings
    .filter((setting) => !typed.settings.some((added) => replaces(added, setting)))
    .map((setting) => ({ ...setting, typedIn: resolve(root, setting.typedIn ?? ".") }));
  const restArgs =
    typed.restArgs.length > 0
      ? { restArgs: typed.restArgs, restArgsCwd: typedIn }
      : { restArgs: record.words ?? [], restArgsCwd: resolve(root, record.wordsTypedIn) };
  return {
    ...typed,
    ...restArgs,
    targets: record.targets,
    settings: [...kept, ...typed.settings.map((setting) => ({ ...setting, typedIn }))],
    requiredSecretSources: new Map(record.steps.map(({ id, origins }) => [id, origins])),
  };
}

function replaces(added: Setting, previous: Setting): boolean {
  return (
    nameKey(added.name) === nameKey(previous.name) &&
    (added.scope === undefined || added.scope === previous.scope) &&
    added.path.every((key, at) => key.toLowerCase() === previous.path[at]?.toLowerCase())
  );
}
