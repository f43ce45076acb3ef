import { resolve } from "node:path";
import { portableOutputs } from "../../cache/portable.ts";
import { originsOf } from "../../context/secret-origins.ts";
import { indexTree } from "../../context/tree-index.ts";
import { type Mask, type RunResult, reusableOutputs } from "../../model/events.ts";
import { nameKey } from "../../model/names.ts";
import type { Plan, PlannedStep } from "../../model/plan.ts";
import { showPath } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import type { SecretOrigin } from "../../model/request.ts";
import { chainOf, declaredBy, entryFilesOf, scriptsOf } from "../../model/tree.ts";
import { type Raw, toJson } from "../../model/value.ts";
import { readVariable } from "../../model/world.ts";
import { createSession, draftPlan } from "../../plan/index.ts";
import type { CommandInput } from "../project.ts";
import { type FailedRun, type StepRecord, stampOf } from "./record.ts";

export interface EndedRun {
  input: CommandInput;
  plan: Plan;
  result: RunResult;
  mask: Mask;
}

/** Builds the resume record of a run. Undefined if the run cannot be described without a secret. */
export function describeRun(run: EndedRun): FailedRun | undefined {
  const { input, plan, result, mask } = run;
  const { request, world, resumed } = input;
  const fromRoot = (path: string) => showPath(resolve(world.cwd, path), plan.root);
  const holdsSecret = (text: string) => mask(text) !== text;
  // Only the cells of an id can hold a secret. The rest is the name of a file or an entry.
  const namesSecret = (id: string) => holdsSecret(/\[.*/s.exec(id)?.[0] ?? "");
  if ([...request.targets, ...request.skip, request.from ?? ""].some(namesSecret)) return undefined;

  const withheld = new Set([...plan.secretNames, ...(resumed?.withheld ?? [])]);
  const alwaysWithheld = new Set(withheld);
  function storable(name: string, value: Raw): boolean {
    const isSecret = alwaysWithheld.has(nameKey(name)) || holdsSecret(toJson(plainValue(value)));
    if (isSecret) withheld.add(nameKey(name));
    return !isSecret;
  }

  const settings = request.settings
    .filter(({ name, value }) => storable(name, value))
    .map((setting) => ({ ...setting, typedIn: fromRoot(setting.typedIn ?? ".") }));
  const variables = namedVariables(run).filter(({ name, text }) => storable(name, { kind: "text", text }));
  const written = new Map([...(request.passed ?? []), ...reusableOutputs(plan, result)]);
  const outputs = new Map(
    Array.from(written, ([id, values]): [string, StepRecord["outputs"]] => [
      id,
      portableOutputs(values, plan.root).map(([name, value]) => [
        name,
        storable(name, values.get(name) ?? value) ? value : null,
      ]),
    ]),
  );

  const origins = secretOrigins(input, written, withheld);
  const previous = new Map(resumed?.steps.map((step) => [step.id, step]));
  const states = collectStepStates(run, written);
  const steps = plan.steps.map((step): StepRecord => {
    const { id, binding } = step;
    const state = states.get(id) ?? "open";
    const before = request.passed?.has(id) ? previous.get(id) : undefined;
    if (before) return { ...before, state };
    const inherited = (binding.action === "run" ? binding.inherited : []).map((variable) => ({
      variable,
      secret:
        withheld.has(nameKey(variable)) || holdsSecret(readVariable(world.env, variable, world.os) ?? ""),
    }));
    return { id, state, outputs: outputs.get(id) ?? [], origins: origins.get(id) ?? [], inherited };
  });

  const areRestArgsSecret =
    request.restArgs.some(holdsSecret) || (resumed?.words === null && !request.restArgs.length);
  return {
    cwd: fromRoot("."),
    targets: request.targets,
    options: carriedOptions(input, plan.root),
    settings,
    words: areRestArgsSecret ? null : request.restArgs,
    wordsTypedIn: fromRoot(request.restArgsCwd ?? "."),
    variables: [...new Map(variables.map(({ variable, text }) => [variable, text]))],
    withheld: [...withheld],
    steps: steps.filter(({ id }) => !namesSecret(id)),
    files: filesOf(run).map((path) => [fromRoot(path), stampOf(path, result.startedAt, mask)]),
  };
}

function collectStepStates(
  { plan, result }: EndedRun,
  done: ReadonlyMap<string, unknown>,
): Map<string, StepRecord["state"]> {
  const states = new Map<string, StepRecord["state"]>();
  const openGroups = new Set<string>();
  function stateOf({ id, policy: { alwaysWithin } }: PlannedStep, position: number): StepRecord["state"] {
    if (!done.has(id)) return result.steps[position]?.status === "skipped" ? "skipped" : "open";
    return alwaysWithin !== undefined && openGroups.has(alwaysWithin) ? "again" : "done";
  }
  plan.steps.forEach((step, position) => {
    const state = stateOf(step, position);
    states.set(step.id, state);
    if (state === "open") for (const group of step.groups) openGroups.add(group);
  });
  return states;
}

/** The variables that parameters name with `env` and that are set. */
function namedVariables({
  input: { tree, world },
  plan,
}: EndedRun): Record<"name" | "variable" | "text", string>[] {
  const nodes = plan.steps.flatMap((planned) => indexTree(tree).findStep(planned.id) ?? []).flatMap(chainOf);
  const params = [...new Set(nodes)].flatMap(declaredBy);
  return params.flatMap(({ name, env: variable }) => {
    const text = variable && readVariable(world.env, variable, world.os);
    return variable && text ? [{ name, variable, text }] : [];
  });
}

function secretOrigins(
  { tree, request, world }: CommandInput,
  passed: ReadonlyMap<string, ReadonlyMap<string, Raw>>,
  keys: ReadonlySet<string>,
): Map<string, SecretOrigin[]> {
  if (keys.size === 0) return new Map();
  const { steps } = draftPlan(request.targets, createSession(tree, { ...request, passed }, world));
  return new Map(
    steps.map(({ planned, context }) => {
      const { layers } = context();
      return [planned.id, [...keys].flatMap((key) => originsOf(layers.all(key)))];
    }),
  );
}

function carriedOptions({ line, options, world }: CommandInput, root: string): FailedRun["options"] {
  return line.options.flatMap(({ option: { name, resume }, value }): FailedRun["options"] => {
    if (!resume) return [];
    if (value === undefined) return [[name]];
    if (name === "values") return [[name, showPath(resolve(world.cwd, value), root)]];
    if (name === "steps") return [[name, showPath(resolve(world.cwd, options.C ?? ".", value), root)]];
    return [[name, value]];
  });
}

function filesOf({ input: { tree, request, world }, plan }: EndedRun): string[] {
  const steps = new Set(plan.steps.flatMap((planned) => indexTree(tree).findStep(planned.id) ?? []));
  const isFolder = (path: string) => world.kindOf(path) === "folder";
  const paths = [...steps].flatMap((step) => [...entryFilesOf(step, isFolder), ...scriptsOf(step)]);
  return [...new Set([...paths, ...plan.configFiles, ...request.valuesFiles.map(({ path }) => path)])];
}
