import { resolve } from "node:path";
import { readPrefix } from "../load/formats/read-file.ts";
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
import { quoteArg } from "../util/text.ts";
import { OPTIONS, type Options, spell } from "./options.ts";
import { ArgSchema } from "./parse/arg-schema.ts";
import type { SplitLine } from "./parse/split.ts";
import { parseValues } from "./parse/values.ts";
import { restoreNumbers } from "./powershell/numbers.ts";
import { readParentSettings } from "./powershell/parent.ts";

export function createRequest(line: SplitLine, options: Options, tree: Tree, world: World): Request {
  // Parsing depends on declarations, which an error in a file may have lost.
  const isReadable = !tree.problems.some(isError);
  const schema = new ArgSchema(tree, world.cwd);
  const typed = isReadable ? parseValues(line, schema, world) : undefined;
  checkReportPaths(options, typed?.targets ?? [], schema, world);
  const parent = isReadable ? line.call?.parent : undefined;
  const targets = parent?.targets ?? typed?.targets ?? [];
  const given = parent ? readParentSettings(parent, schema) : (typed?.settings ?? []);
  const settings = restoreNumbers(given, line.call, { tree, schema, targets });
  return {
    targets,
    settings: options["ignore-unused"] ? settings : schema.scopeUndeclared(settings, targets),
    secureTexts: line.call?.secureTexts,
    restArgs: typed?.restArgs ?? [],
    profiles: options.profile ?? [],
    valuesFiles: (options.values ?? []).map((path) => loadValuesFile(resolve(world.cwd, path))),
    ignoreUnused: options["ignore-unused"] ?? false,
    verbose: options.verbose ?? false,
    skip: options.skip ?? [],
    from: options.from,
    noNeeds: options["no-needs"] ?? false,
    shard: parseShard(options),
    warnings: typed?.warnings,
    optionNames: OPTIONS.map(({ name }) => name),
    ambiguousTargets: typed?.ambiguousTargets,
  };
}

/** How each report begins, to tell an earlier one from a file of another kind. */
const REPORT_OPENINGS = {
  junit: /^<\?xml[^>]*>\s*<testsuites /,
  report: /^\{\s*"schema": 1,/,
  trace: /^\{"traceEvents":/,
};

/** Refuses to overwrite a file that was probably meant as the value of a step's own `--report`. */
function checkReportPaths(
  options: Options,
  targets: readonly string[],
  schema: ArgSchema,
  world: World,
): void {
  for (const name of ["junit", "report", "trace"] as const) {
    const path = options[name];
    const declares = (target: string) => schema.scriptOf(target)?.params.some(({ key }) => key === name);
    const target = path === undefined ? undefined : targets.find(declares);
    if (path === undefined || target === undefined || world.kindOf(resolve(world.cwd, path)) !== "file")
      continue;
    const opening = readPrefix(resolve(world.cwd, path), 200).toString();
    if (opening === "" || REPORT_OPENINGS[name].test(opening)) continue;
    const hint = `For the step, write splat ${quoteArg(target)} ${quoteArg(`${name}=${path}`)}. For splat's report, name another file.`;
    throw new SplatError([error(`--${name} is splat's option, and would overwrite ${path}`, { hint })]);
  }
}

function parseShard({ shard }: Options): Shard | undefined {
  if (shard === undefined) return undefined;
  const [, index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(shard)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  const hint = "For example: --shard 2/3. To set a parameter of that name, write shard=VALUE.";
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
  throw new SplatError([error(`--jobs must be a whole number, 1 or more, but got "${jobs}"`, { hint })]);
}

/** Returns a function that gives the masked command for running one step again with the same values. */
export function createRerunCommand(
  line: SplitLine,
  request: Request,
  tree: Tree,
  plan: Plan,
): (id: string) => string[] {
  const options = line.options.filter(({ option }) => option.rerun);
  return (id) => {
    const binding = plan.steps.find((step) => step.id === id)?.binding;
    const values = binding?.action === "run" ? binding.values : [];
    // A parent's default is repeated only if it won: on the command line it would override every other layer.
    const hasWon = ({ name }: Setting) =>
      values.some(({ param, source }) => param.key === nameKey(name) && source === "default");
    const settings = request.settings.filter(
      (setting) => !setting.unsentType && (!setting.isDefault || hasWon(setting)),
    );
    const given = [
      ...options.flatMap(({ option, value }) => [spell(option), ...(value === undefined ? [] : [value])]),
      ...settings.map((setting) => spellSetting(setting, plan)),
      ...(settings.length > 0 ? ["--ignore-unused"] : []),
    ];
    const restArgs = binding?.action === "run" ? binding.restArgs : [];
    return ["splat", ...orderArguments([id], given, restArgs, tree)].map((arg) =>
      maskText(arg, plan.secrets),
    );
  };
}

/** Builds a command line. With `commands: true` the target comes last, since all that follows it is its script's. */
export function orderArguments(
  targets: readonly string[],
  given: readonly string[],
  restArgs: readonly string[],
  tree: Tree,
): string[] {
  const start = tree.top.pipeline.commands ? [...given, ...targets] : [...targets, ...given];
  return restArgs.length > 0 ? [...start, "--", ...restArgs] : start;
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
