import { resolve } from "node:path";
import { outputsAt } from "../../cache/portable.ts";
import type { FailedRun } from "../../cache/resume/record.ts";
import { hasChanged } from "../../cache/resume/stamp.ts";
import { takesRest } from "../../context/params.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { Outputs } from "../../model/plan.ts";
import { error, type Problem, SplatError, warning } from "../../model/problem.ts";
import type { Request } from "../../model/request.ts";
import { isGiven, type Setting } from "../../model/setting.ts";
import type { Tree } from "../../model/tree.ts";
import { readVariable } from "../../model/world.ts";
import { draftPlan } from "../../plan/draft.ts";
import type { DraftStep } from "../../plan/draft-step.ts";
import { selectSteps } from "../../plan/select/select.ts";
import { createSession } from "../../plan/session.ts";
import { maskText } from "../../util/mask/index.ts";
import { quoteArg } from "../../util/quote.ts";
import { listSome } from "../../util/text.ts";
import type { Command } from "../command.ts";
import { complain } from "../complain.ts";
import { type Recalled, recalledRequest } from "./recall.ts";

export { recall } from "./recall.ts";

/** The command that carries a failed run on. It says what is no longer as it was. */
export function resume(recalled: Recalled, tree: Tree): Command {
  const { line, options, world, record } = recalled;
  const asked = recalledRequest(recalled, tree);
  const passed = new Map(stillPassed(recalled, asked, tree));
  const request = { ...asked, passed };
  const session = createSession(tree, request, world);

  const problems: Problem[] = [];
  let drafted = draftPlan(request.targets, session);
  for (;;) {
    const givers = secretGivers(record, passed, drafted.problems);
    if (givers.length === 0) break;
    for (const { id, name } of givers) {
      passed.delete(id);
      const hint = `To spare that, give ${name}=VALUE.`;
      problems.push(warning(`it runs again, for its output "${name}" holds a secret`, { step: id, hint }));
    }
    drafted = draftPlan(request.targets, session);
  }

  const running = drafted.steps.filter(({ planned }) => planned.binding.action === "run");
  problems.push(...changes(recalled, drafted.steps), ...lostVariables(recalled, running));
  problems.push(...lostWords(record, request, running), ...lateValues(record, request, drafted.steps));
  const shown = problems.map((problem) => ({
    ...problem,
    message: maskText(problem.message, session.secrets.texts),
  }));
  if (shown.some(({ severity }) => severity === "error")) throw new SplatError(shown);
  // Even under --quiet: the run is not the one that was asked for.
  complain(shown, tree, world.cwd);
  return { line, options, world, tree, request, resumed: record };
}

/** A `--from` that is typed now runs its step, and all after it, once more. */
function stillPassed({ record, root, world }: Recalled, request: Request, tree: Tree): Outputs {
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

/** The steps that have passed, but whose secret outputs the rest of the run cannot do without. */
function secretGivers(
  record: FailedRun,
  passed: Outputs,
  problems: readonly Problem[],
): { id: string; name: string }[] {
  const origins = new Map(record.steps.map(({ id, origins }) => [id, origins]));
  const givers = new Map<string, string>();
  for (const { step = "", about } of problems) {
    const origin = origins.get(step)?.find(({ name }) => nameKey(name) === about);
    if (origin?.source === "output" && origin.via && passed.has(origin.via))
      givers.set(origin.via, origin.name);
  }
  return Array.from(givers, ([id, name]) => ({ id, name: showName(name) }));
}

function changes({ record, root }: Recalled, steps: readonly DraftStep[]): Problem[] {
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

/** What a script inherits is never stored, for nobody has said whether it is secret. */
function lostVariables({ record, world }: Recalled, running: readonly DraftStep[]): Problem[] {
  const inherited = new Map(record.steps.map((step) => [step.id, step.inherited]));
  const lost = running.flatMap(({ planned: { id, binding } }) =>
    (inherited.get(id) ?? []).flatMap(({ variable, secret }) => {
      if (binding.action !== "run" || binding.inherited.includes(variable)) return [];
      const isSent = binding.values.some(
        ({ param: { channel }, source }) =>
          channel.via === "variable" && channel.variable === variable && isGiven({ source }),
      );
      const message = `the failed run had the variable ${variable}, which is not set now`;
      return isSent ? [] : [(secret ? error : warning)(message, { step: id, hint: "Set it again." })];
    }),
  );
  const changed = record.variables.filter(([name, text]) => readVariable(world.env, name, world.os) !== text);
  return [...lost, ...changed.map(([name]) => warning(`${name} has changed since the failed run`))];
}

function lostWords(
  record: FailedRun,
  { restArgs: words }: Request,
  running: readonly DraftStep[],
): Problem[] {
  const taker = running.find(({ instance }) => instance.targeted && instance.step.variants.some(takesRest));
  if (record.words !== null || words.length > 0 || !taker) return [];
  const message = 'the words after "--" hold a secret, so they were not stored';
  return [error(message, { step: taker.planned.id, hint: 'Give them again, after "--".' })];
}

/** A value that is new to the run comes too late for the steps that have passed. A secret is only given again. */
function lateValues(
  record: FailedRun,
  { settings, passed }: Request,
  steps: readonly DraftStep[],
): Problem[] {
  const written = ({ scope, name, path, value }: Setting) =>
    JSON.stringify([scope, nameKey(name), path, value]);
  const earlier = new Set(record.settings.map(written));
  return settings.flatMap((setting) => {
    const key = nameKey(setting.name);
    if (earlier.has(written(setting)) || record.withheld.includes(key)) return [];
    const ids = steps.flatMap(({ planned: { id }, context }) => {
      const offers = passed?.has(id) ? context().layers : undefined;
      return offers?.param(key) && offers.visible(key).some((offer) => offer.setting === setting) ? [id] : [];
    });
    if (ids.length === 0) return [];
    const message = `the new "${showName(setting.name)}" does not reach what has passed already: ${listSome(ids)}`;
    return [warning(message, { hint: `To go back there, add --from ${quoteArg(ids[0] ?? "")}.` })];
  });
}
