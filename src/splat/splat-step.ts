import { sep } from "node:path";
import type { StepContext } from "../context/context.ts";
import { Interpolator } from "../context/interpolator.ts";
import { listStepParams } from "../context/params.ts";
import type { PendingOutput } from "../context/unresolved.ts";
import { checkShimArgs } from "../languages/deliver/batch.ts";
import { deliver } from "../languages/deliver/index.ts";
import type { Argument } from "../languages/language.ts";
import { type Entry, nearestSetting } from "../model/entry.ts";
import { nameKey } from "../model/names.ts";
import { type BoundValue, describeOrigin, type Launch } from "../model/plan.ts";
import { isError, type Problem } from "../model/problem.ts";
import { referencesIn } from "../model/references.ts";
import { entriesAround, type Step, type Variant } from "../model/tree.ts";
import { readVariable } from "../model/world.ts";
import { bindValues } from "./bind-values.ts";
import { warnOfTruthyFalse } from "./convert.ts";
import { entryVariables, stepVariables, warnOfOverwrites, withheldVariables } from "./environment.ts";
import type { SplatServices } from "./filter.ts";
import { resolveCwd, resolveVenv, withRunnerPaths } from "./locations.ts";
import { interpolateArgv } from "./run-list.ts";
import { isOptionLike } from "./script-options.ts";

const LANGUAGE_OF = { text: "shell", installed: "powershell", argv: undefined };

export interface SplatResult {
  launch: Launch;
  waiting: PendingOutput[];
  /** An error, unless a step that this one needs may still make the environment. */
  missingVenv?: Problem;
}

/** One step, with the script that it runs and the context that it sees. */
export interface SplatInput extends StepContext {
  id: string;
  step: Step;
  variant: Variant;
  args: {
    /** The arguments after `--`, if the step accepts them. */
    all: readonly string[];
    /** Those that became no value, and go to the script unchanged. */
    unread: readonly string[];
    /** The keys of the options that were typed in the script's own syntax, in that order. */
    typedOrder: readonly string[];
  };
}

/** Builds everything that is needed to start a step: its values, command, variables and folder. */
export function splatStep(input: SplatInput, services: SplatServices, problems: Problem[]): SplatResult {
  const { id, step, variant, context, dotenv, here, args } = input;
  const { world } = services;
  const { declaration, entry } = variant;
  const { root } = step.pipeline;
  const entries = entriesAround(step, entry);
  const params = listStepParams(step, variant, services.treeIndex.booleanNames);
  const interpolator = new Interpolator(context, problems);
  const cwd = resolveCwd(step, entry, interpolator, world);
  const venv = resolveVenv(step, entry, interpolator, world);
  const program = withRunnerPaths(variant.program, root, cwd, world);

  const withheld = withheldVariables(params, context, dotenv, services);
  const removed = Object.fromEntries(withheld.map((name) => [name, null]));
  const activated = venv && { VIRTUAL_ENV: venv.folder, PYTHONHOME: null };
  const set = entryVariables(entries, { ...dotenv, ...removed, ...activated }, interpolator, world, problems);
  const variable = (name: string): string | undefined =>
    Object.hasOwn(set, name) ? (set[name] ?? undefined) : readVariable(world.env, name, world.os);
  const hasUnreadOptions = declaration.parser !== undefined && args.unread.some(isOptionLike);
  const bound = bindValues({ step, variant, context, variable, hasUnreadOptions }, services, problems);
  const { values, waiting, unset, inherited, excluded } = bound;

  const strict = nearestSetting(entries, "strict") ?? false;
  const refusals: Problem[] = [];
  const started = deliver(
    {
      program:
        program.kind === "argv"
          ? { kind: "command", argv: interpolateArgv(program, bound, interpolator, problems) }
          : program,
      declaration,
      sent: inTypedOrder(
        values.filter(({ sent }) => sent),
        args.typedOrder,
      ).map(argumentOf),
      restArgs: args.unread,
      strict,
      python: venv?.python,
      secureTexts: services.secrets.secureTexts,
      world,
    },
    refusals,
  );
  const undelivered = refusals.filter(
    (problem) => isError(problem) || !isForwarded(problem, entries, program),
  );
  problems.push(
    ...addOrigins(undelivered, values, services),
    ...warnOfOverwrites(values, { entries, set, sent: started.env }, services),
    ...warnOfTruthyFalse(params, values, set, services.root),
  );

  const env = { ...set, ...started.env };
  const launch: Launch = {
    action: "run",
    file: program.kind === "script" ? program.path : undefined,
    language: program.kind === "script" ? program.language : LANGUAGE_OF[program.kind],
    helpers: declaration.helpers ?? [],
    unresolvedImports: declaration.unresolvedImports,
    cwd,
    values,
    unset,
    inherited,
    excluded,
    entryVariables: set,
    withheld: withheld.filter((name) => env[name] === null),
    restArgs: args.all,
    invocation: {
      ...started,
      env: { ...env, ...stepVariables({ id, root, here, cwd, venvBin: venv?.bin, values }, env, world) },
    },
    strict,
    sources:
      entry.sources && interpolator.texts("sources", entry.sources).map((glob) => fromRoot(glob, root)),
    artifacts:
      entry.artifacts && interpolator.texts("artifacts", entry.artifacts).map((glob) => fromRoot(glob, root)),
  };
  problems.push(...checkShimArgs(launch.invocation, launch.cwd, world));
  return { launch, waiting: [...waiting, ...interpolator.waiting], missingVenv: venv?.problem };
}

/** Options are sent in the order typed, after those from other layers, because a later one may undo an earlier one. */
function inTypedOrder(values: readonly BoundValue[], typedOrder: readonly string[]): BoundValue[] {
  const rank = ({ param: { key, channel } }: BoundValue): number =>
    ["option", "switch", "count"].includes(channel.via) ? typedOrder.lastIndexOf(key) : -1;
  return values.toSorted((one, other) => rank(one) - rank(other));
}

function argumentOf({ param, value, pending }: BoundValue): Argument {
  return { param, value: pending ? `\${${param.shown}}` : value };
}

/** Whether a value that is not sent under its own name reaches the step by a reference. */
function isForwarded({ about }: Problem, entries: readonly Entry[], program: Variant["program"]): boolean {
  const renames = entries.flatMap((entry) => entry.with ?? []).filter(({ name }) => nameKey(name) !== about);
  const written = [...renames, ...entries.flatMap(({ env, cwd }) => [env, cwd].flat())];
  const args = program.kind === "argv" ? program.args : [];
  const references = [...written.flatMap((part) => part?.value ?? []), ...args].flatMap(referencesIn);
  return references.some(({ from, name }) => from === "context" && nameKey(name) === about);
}

/** Adds each value's origin to the errors of delivery, which does not know it. */
function addOrigins(
  refusals: readonly Problem[],
  values: readonly BoundValue[],
  services: SplatServices,
): Problem[] {
  return refusals.flatMap((refusal) => {
    const bound = values.find(({ param }) => param.key === refusal.about);
    if (!bound) return [refusal];
    const message = `${refusal.message}; it comes from ${describeOrigin(bound, services.root)}`;
    return bound.pending && isError(refusal)
      ? []
      : [{ ...refusal, message, at: bound.at ?? bound.param.at, unquotable: true }];
  });
}

/**
 * Makes a glob relative again after a `path` value made it absolute: a fingerprint must not depend on where the
 * checkout is.
 */
function fromRoot(glob: string, root: string): string {
  const mark = glob.startsWith("!") ? "!" : "";
  const rest = glob.slice(mark.length);
  return rest.startsWith(root + sep) ? mark + rest.slice(root.length + 1).replaceAll(sep, "/") : glob;
}
