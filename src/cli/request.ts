import { resolve } from "node:path";
import { loadValuesFile } from "../load/index.ts";
import { nameKey } from "../model/names.ts";
import type { Plan } from "../model/plan.ts";
import { error, isError, SplatError } from "../model/problem.ts";
import { plainValue } from "../model/raw.ts";
import type { Request, Shard } from "../model/request.ts";
import { type Setting, showAddress } from "../model/setting.ts";
import type { Tree } from "../model/tree.ts";
import { toJson } from "../model/value.ts";
import type { World } from "../model/world.ts";
import { MASK, maskText } from "../util/mask/index.ts";
import { OPTIONS, type Options, spell } from "./options.ts";
import { ArgSchema } from "./parse/arg-schema.ts";
import type { SplitLine } from "./parse/split.ts";
import { parseValues } from "./parse/values.ts";

export function createRequest(line: SplitLine, options: Options, tree: Tree, world: World): Request {
  // Parsing depends on declarations, which an error in a file may have lost.
  const isReadable = !tree.problems.some(isError);
  const typed = isReadable ? parseValues(line, new ArgSchema(tree, world.cwd)) : undefined;
  return {
    targets: typed?.targets ?? [],
    settings: typed?.settings ?? [],
    restArgs: typed?.restArgs ?? [],
    profiles: options.profile ?? [],
    valuesFiles: (options.values ?? []).map((path) => loadValuesFile(resolve(world.cwd, path))),
    ignoreUnused: options["ignore-unused"] ?? false,
    verbose: options.verbose ?? false,
    skip: options.skip ?? [],
    from: options.from,
    noNeeds: options["no-needs"] ?? false,
    shard: parseShard(options),
  };
}

function parseShard({ shard }: Options): Shard | undefined {
  if (shard === undefined) return undefined;
  const [, index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(shard)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  const hint = "Write it as in --shard 2/3. To set a parameter of that name, write shard=VALUE.";
  throw new SplatError([error(`--shard must be I/N, with I from 1 to N, but got "${shard}"`, { hint })]);
}

/** `/dev/stdin` and `<(…)` name something else for each process. */
export function canBeReadAgain(path: string, world: World): boolean {
  return !/^\/(dev\/(fd\/|stdin$)|proc\/)/.test(path) && world.kindOf(path) === "file";
}

export function parseJobs({ jobs }: Options): number | undefined {
  if (jobs === undefined) return undefined;
  if (/^\d+$/.test(jobs) && Number(jobs) > 0) return Number(jobs);
  const hint = "To set a parameter of that name, write jobs=VALUE.";
  throw new SplatError([error(`--jobs must be a whole number from 1 up, but got "${jobs}"`, { hint })]);
}

/** The arguments that follow a step's id in the command that reruns it alone with the same values. */
export function rerunArguments(line: SplitLine, request: Request, plan: Plan): string[] {
  const options = line.options.filter(({ option }) => option.rerun);
  const words = [
    ...options.flatMap(({ option, value }) => [spell(option), ...(value === undefined ? [] : [value])]),
    ...request.settings.map((setting) => spellSetting(setting, plan)),
    ...(request.settings.length > 0 ? ["--ignore-unused"] : []),
  ];
  return words.map((word) => maskText(word, plan.secrets));
}

/** Spells a setting as an argument that means the same whatever the target is. */
export function spellSetting(setting: Setting, { secretNames }: Plan): string {
  const { name, value, typedAs } = setting;
  const address = showAddress(setting);
  if (secretNames.has(nameKey(name))) return `${address}=${MASK}`;
  if (typedAs === undefined || value.kind !== "text") return `${address}:=${toJson(plainValue(value))}`;
  const isOption = OPTIONS.some((option) => nameKey(option.name) === nameKey(name));
  if (typedAs === "flag" && value.text === "true" && !isOption) return `--${address}`;
  if (typedAs === "flag") return `${address}:=${value.text}`;
  const splitsAtCommas = typedAs === "powershell" && value.text.includes(",");
  return splitsAtCommas ? `-${address}:${value.text}` : `${address}=${value.text}`;
}
