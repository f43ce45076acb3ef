import { resolve } from "node:path";
import { type FailedRun, readRecord } from "../../cache/resume/record.ts";
import { nearestWithPipeline } from "../../load/index.ts";
import { nameKey } from "../../model/names.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import type { Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import { readVariable, type World } from "../../model/world.ts";
import type { CommandLine } from "../command.ts";
import { OPTIONS, type Options } from "../options.ts";
import type { GivenOption, SplitLine } from "../parse/split.ts";
import { parseOptions } from "../parse/yargs.ts";
import { canBeReadAgain, requestOf } from "../request.ts";

/** The failed run's command line with what was typed now, before there is a tree to read it against. */
export interface Recalled extends CommandLine {
  root: string;
  record: FailedRun;
  /** Where `--resume` was typed. The world's `cwd` is that of the failed run. */
  typedIn: string;
}

export function recall(line: SplitLine, options: Options, world: World): Recalled {
  const { root, record } = findRecord(resolve(world.cwd, options.C ?? "."), world);
  const earlier = record.options.flatMap(([name, value]): GivenOption[] => {
    const option = OPTIONS.find((one) => one.name === name);
    const isGone = name === "values" && !canBeReadAgain(resolve(root, value ?? ""), world);
    if (isGone && !options.values) {
      const hint = "Give it, or another in its place, with --values.";
      throw new SplatError([error(`the failed run's values file ${value} is gone`, { hint })]);
    }
    return option && !isGone ? [anchored({ option, value }, root)] : [];
  });
  const added = line.options.map((given) =>
    anchored(given, given.option.name === "steps" ? root : world.cwd),
  );
  const all = [...earlier, ...added];
  const unset = record.variables.filter(([name]) => readVariable(world.env, name, world.os) === undefined);
  return {
    root,
    record,
    typedIn: world.cwd,
    line: { ...line, options: all, rest: [...record.targets, ...line.rest] },
    options: parseOptions(all),
    world: { ...world, cwd: resolve(root, record.cwd), env: { ...world.env, ...Object.fromEntries(unset) } },
  };
}

/** A run with `--steps` has its working folder as the root, whatever pipeline lies above. */
function findRecord(start: string, { env, os }: World): { root: string; record: FailedRun } {
  const top = nearestWithPipeline(start) ?? start;
  for (const root of new Set([start, top])) {
    if (readVariable(env, "SPLAT_ROOT", os) === root) {
      const hint = "A splat that a step starts begins afresh.";
      throw new SplatError([error("a step cannot resume its own pipeline", { hint })]);
    }
    const record = readRecord(root);
    if (record) return { root, record };
  }
  const hint = "--resume carries on the last run that failed or was interrupted in this project.";
  throw new SplatError([error("there is no failed run to resume", { hint })]);
}

function anchored({ option, value }: GivenOption, folder: string): GivenOption {
  const isPath = value !== undefined && (option.value === "FILE" || option.value === "DIR");
  return { option, value: isPath ? resolve(folder, value) : value };
}

/** The failed run's request, in which what was typed now wins. */
export function recalledRequest(
  { line, options, world, root, record, typedIn }: Recalled,
  tree: Tree,
): Request {
  const typed = requestOf(line, options, tree, world);
  const other = typed.targets.find((target) => !record.targets.includes(target));
  if (other !== undefined) {
    const hint = `Leave it out. To carry on from a step, write --resume --from ${other}.`;
    throw new SplatError([
      error(`--resume keeps the failed run's targets, and "${other}" is not one`, { hint }),
    ]);
  }
  const kept = record.settings
    .filter((setting) => !typed.settings.some((added) => replaces(added, setting)))
    .map((setting) => ({ ...setting, typedIn: resolve(root, setting.typedIn ?? ".") }));
  const words =
    typed.restArgs.length > 0
      ? { restArgs: typed.restArgs, restArgsCwd: typedIn }
      : { restArgs: record.words ?? [], restArgsCwd: resolve(root, record.wordsTypedIn) };
  return {
    ...typed,
    ...words,
    targets: record.targets,
    settings: [...kept, ...typed.settings.map((setting) => ({ ...setting, typedIn }))],
    requiredSecretSources: new Map(record.steps.map(({ id, origins }) => [id, origins])),
  };
}

function replaces(added: Setting, earlier: Setting): boolean {
  return (
    nameKey(added.name) === nameKey(earlier.name) &&
    (added.scope === undefined || added.scope === earlier.scope) &&
    added.path.every((key, at) => key.toLowerCase() === earlier.path[at]?.toLowerCase())
  );
}
