import { resolve } from "node:path";
import { outputsAt } from "../../cache/portable.ts";
import type { CommandLine } from "../../cli/command-line.ts";
import { printProblems } from "../../cli/print-problems.ts";
import { takesRest } from "../../context/params.ts";
import { loadTree } from "../../load/index.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { Outputs } from "../../model/plan.ts";
import { error, type Problem, SplatError, warning } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import { isGiven, type Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import { readVariable } from "../../model/world.ts";
import { createSession, type DraftStep, draftPlan, selectSteps } from "../../plan/index.ts";
import { maskText } from "../../util/mask/index.ts";
import { listSome, quoteArg } from "../../util/text.ts";
import type { CommandInput, Project } from "../project.ts";
import { mergeRequests, type RecordedCommandLine, readFailedRun } from "./read-run.ts";
import { type FailedRun, hasChanged } from "./record.ts";

/** `--resume`: the project and the request of the last failed run. */
export function projectFromFailedRun({ line, options, world }: CommandLine): Project {
  const recorded = readFailedRun(line, options, world);
  return {
    loadTree: () => loadTree({ start: recorded.root, steps: recorded.options.steps }, world),
    readRequest: (tree) => resume(recorded, tree),
  };
}

/** Builds the request that continues a failed run, and warns of what has changed since. */
function resume(recorded: RecordedCommandLine, tree: Tree): CommandInput {
  const { line, options, world, record } = recorded;
  const asked = mergeRequests(recorded, tree);
  const passed = new Map(stillPassed(recorded, asked, tree));
  const request = { ...asked, passed };
  const session = createSession(tree, request, world);

  const problems: Problem[] = [];
  let drafted = draftPlan(request.targets, session);
  for (;;) {
    const producers = secretProducers(record, passed, drafted.problems);
    if (producers.length === 0) break;
    for (const { id, name } of producers) {
      passed.delete(id);
      const hint = `To avoid the rerun, pass ${name}=VALUE.`;
      problems.push(
        warning(`the step runs again, because its output "${name}" is a secret and was not stored`, {
          step: id,
          hint,
        }),
      );
    }
    drafted = draftPlan(request.targets, session);
  }

  const running = drafted.steps.filter(({ planned }) => planned.binding.action === "run");
  problems.push(...warnOfChanges(recorded, drafted.steps), ...checkVariables(recorded, running));
  problems.push(
    ...checkRestArgs(record, request, running),
    ...warnOfLateValues(record, request, drafted.steps),
  );
  const shown = problems.map((problem) => ({
    ...problem,
    message: maskText(problem.message, session.secrets.texts),
  }));
  if (shown.some(({ severity }) => severity === "error")) throw new SplatError(shown);
  // Printed even with --quiet, because the run differs from the one that is resumed.
  printProblems(shown, tree, world.cwd);
  return { line, options, world, tree, request, resumed: record };
}

/** The passed steps that need not run again. A new `--from` reruns its step and all after it. */
function stillPassed({ record, root, world }: RecordedCommandLine, request: Request, tree: Tree): Outputs {
  let done = record.steps.filter(({ state }) => state === "done");
  if (request.from !== record.options.findLast(([name]) => name === "from")?.[1]) {
    const { leftOut } = selectSteps(request.targets, createSession(tree, request, world), []);
    const before = new Set(Array.from(leftOut.keys(), ({ id }) => id));
    done = done.filter(({ id }) => before.has(id));
  }
  return new Map(
    done.map(({ id, outputs }) => [
      id,
      outputsAt(
        outputs.flatMap(([name, raw]) => (raw ? [[name, raw]] : [])),
        root,
      ),
    ]),
  );
}

/** The passed steps that must run again, because later steps need their secret outputs, which were not stored. */
function secretProducers(
  record: FailedRun,
  passed: Outputs,
  problems: readonly Problem[],
): { id: string; name: string }[] {
  const origins = new Map(record.steps.map(({ id, origins }) => [id, origins]));
  const producers = new Map<string, string>();
  for (const { step = "", about } of problems) {
    const origin = origins.get(step)?.find(({ name }) => nameKey(name) === about);
    if (origin?.source === "output" && origin.via && passed.has(origin.via))
      producers.set(origin.via, origin.name);
  }
  return Array.from(producers, ([id, name]) => ({ id, name: showName(name) }));
}

function warnOfChanges({ record, root }: RecordedCommandLine, steps: readonly DraftStep[]): Problem[] {
  const files = record.files.filter(([path, stamp]) => hasChanged(resolve(root, path), stamp));
  const before = new Set(record.steps.map(({ id }) => id));
  const now = new Set(steps.map(({ planned }) => planned.id));
  const found = [
    ...files.map(([path]) => path),
    ...[...now].filter((id) => !before.has(id)).map((id) => `${id} is new`),
    ...[...before].filter((id) => !now.has(id)).map((id) => `${id} is gone`),
  ];
  if (found.length === 0) return [];
  const hint = "Steps that have passed do not run again, unless you add --from STEP.";
  return [warning(`the pipeline has changed since the failed run: ${listSome(found)}`, { hint })];
}

/** Inherited variables are never stored, because nothing says whether they are secret. */
function checkVariables({ record, world }: RecordedCommandLine, running: readonly DraftStep[]): Problem[] {
  const inherited = new Map(record.steps.map((step) => [step.id, step.inherited]));
  const lost = running.flatMap(({ planned: { id, binding } }) =>
    (inherited.get(id) ?? []).flatMap(({ variable, secret }) => {
      if (binding.action !== "run" || binding.inherited.includes(variable)) return [];
      const isSent = binding.values.some(
        ({ param: { channel }, source }) =>
          channel.via === "variable" && channel.variable === variable && isGiven({ source }),
      );
      const message = `the variable ${variable} was set in the failed run, and is not set now`;
      return isSent
        ? []
        : [(secret ? error : warning)(message, { step: id, hint: "Set the variable again." })];
    }),
  );
  const changed = record.variables.filter(([name, text]) => readVariable(world.env, name, world.os) !== text);
  return [...lost, ...changed.map(([name]) => warning(`${name} has changed since the failed run`))];
}

function checkRestArgs(record: FailedRun, { restArgs }: Request, running: readonly DraftStep[]): Problem[] {
  const taker = running.find(({ instance }) => instance.targeted && instance.step.variants.some(takesRest));
  if (record.words !== null || restArgs.length > 0 || !taker) return [];
  const message = 'the arguments after "--" contain a secret, so they were not stored';
  return [error(message, { step: taker.planned.id, hint: 'Pass the arguments again, after "--".' })];
}

/** Warns that a new value does not reach steps that have passed. A secret that is given again is not new. */
function warnOfLateValues(
  record: FailedRun,
  { settings, passed }: Request,
  steps: readonly DraftStep[],
): Problem[] {
  const written = ({ scope, name, path, value }: Setting) =>
    JSON.stringify([scope, nameKey(name), path, value]);
  const previous = new Set(record.settings.map(written));
  return settings.flatMap((setting) => {
    const key = nameKey(setting.name);
    if (previous.has(written(setting)) || record.withheld.includes(key)) return [];
    const ids = steps.flatMap(({ planned: { id }, context }) => {
      const layers = passed?.has(id) ? context().layers : undefined;
      return layers?.param(key) && layers.visible(key).some((layerValue) => layerValue.setting === setting)
        ? [id]
        : [];
    });
    if (ids.length === 0) return [];
    const message = `the new "${showName(setting.name)}" does not reach the steps that already passed: ${listSome(ids)}`;
    return [warning(message, { hint: `To rerun them, add --from ${quoteArg(ids[0] ?? "")}.` })];
  });
}
