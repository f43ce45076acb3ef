// After a step's name, an option of splat's or a target may have been meant for the step's script. Without
// `commands: true` both stay splat's, with a warning.
import { resolve } from "node:path";
import { nameKey } from "../../model/names.ts";
import type { TypedParam } from "../../model/plan.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { World } from "../../model/world.ts";
import { findOption, isOptionLike, type ScriptInterface } from "../../splat/script-options.ts";
import { quoteArg, quoteCommand } from "../../util/text.ts";
import { spell } from "../options.ts";
import { mayBeChangedByPowerShell, USE_THE_MODULE } from "../powershell/changed-arguments.ts";
import type { ArgSchema, TargetScript } from "./arg-schema.ts";
import { isAssignment, parseDashed } from "./forms.ts";
import { isGiven, type SplitLine, type TypedOption } from "./split.ts";

/** A point in the command line, after the name of its only target. */
export interface AfterStep {
  line: SplitLine;
  schema: ArgSchema;
  world: World;
  target: string;
  script: TargetScript | undefined;
  /** The arguments that have gone to the script so far. */
  given: readonly string[];
}

/** These mean the same to most scripts, or run nothing. */
const NEVER_AMBIGUOUS = new Set(["dry-run", "help", "quiet"]);

export function warnOfAmbiguousOption(
  typed: TypedOption,
  index: number,
  step: AfterStep,
): Problem | undefined {
  const { option, arg } = typed;
  const { line, schema, script } = step;
  const goesWithDryRun = option.name === "json" && isGiven(line, "dry-run");
  if (!script || schema.hasCommands || NEVER_AMBIGUOUS.has(option.name) || goesWithDryRun) return undefined;
  const declared = findDeclaredOption(arg, script);
  const isDelivered = option.name === "verbose" && declared?.key === "verbose";
  const isAmongArguments = step.given.length > 0 || mayTakeNextArgument(typed, index, step);
  if (isDelivered || !(declared || isAmongArguments)) return undefined;

  const [flag = arg] = arg.split("=");
  const target = quoteArg(step.target);
  const forStep = declared ? `splat ${target} ${declared.shown}=VALUE` : `splat ${target} -- ${flag}`;
  const hint = `For the step, write ${forStep}. For splat, write splat ${flag} … ${target}.`;
  return warning(`${flag} is read as splat's ${spell(option)}, and does not go to ${step.target}`, { hint });
}

/** In `splat test -k slow`, the script would get `slow` without the `-k` that it may belong to. */
function mayTakeNextArgument(
  { option, arg }: TypedOption,
  index: number,
  { line, schema, script }: AfterStep,
): boolean {
  const next = line.rest[index + 1];
  const isLetterSwitch = !option.value && /^-[a-z]$/.test(arg);
  if (!script?.acceptsAny || !isLetterSwitch || typeof next !== "string") return false;
  return !isOptionLike(next) && !isAssignment(next) && !schema.isTarget(next);
}

/** `arg` is a target, and follows a step that takes arguments. */
export function warnOfAmbiguousTarget(arg: string, step: AfterStep): Problem | undefined {
  const { line, world, script } = step;
  if (isGiven(line, "yes")) return undefined;
  const asArgument = showAsArgument(arg, step);
  if (isPath(arg, world)) {
    const asTarget = `splat --yes ${quoteArg(step.target)} ${quoteArg(arg)}`;
    const hint = `To pass the path to the step, write ${asArgument}. To run the target, write ${asTarget}. With "commands: true" in pipeline.yaml, it is always an argument.`;
    return warning(`"${arg}" is both a target and a path, and is run as a target`, { hint });
  }
  const mayHaveLostDashes =
    world.os === "windows" && !line.hasDashes && mayBeChangedByPowerShell(line, world);
  if (!script?.takesRest || !mayHaveLostDashes) return undefined;
  const hint = `To pass it as an argument, write ${asArgument}. ${USE_THE_MODULE}`;
  return warning(`"${arg}" is run as a target; PowerShell drops a -- that is not in quotes`, { hint });
}

/** The command line that gives an argument to the step's script. */
export function showAsArgument(arg: string, { target, given }: AfterStep): string {
  return `splat ${quoteArg(target)} ${quoteCommand(["--", ...given, arg])}`;
}

export function isPath(arg: string, world: World): boolean {
  return world.kindOf(resolve(world.cwd, arg)) !== undefined;
}

/** The parameter of a script that an option such as `-j4` or `--jobs` would set, in either syntax. */
export function findDeclaredOption(arg: string, script: ScriptInterface): TypedParam | undefined {
  const key = nameKey(parseDashed(arg)?.address ?? "");
  const byName = key.length > 1 ? script.params.find((param) => param.key === key) : undefined;
  return byName ?? findOption(arg, script);
}
