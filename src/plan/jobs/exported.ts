import type { Plan } from "../../model/plan.ts";
import { error, type Problem, SplatError, warning } from "../../model/problem.ts";
import { chainOf } from "../catalog.ts";
import { allParamsOf } from "../params.ts";
import type { Division } from "./index.ts";
import { checkSecretOutputs } from "./secrets.ts";

/** Checks a run that other machines will make: what comes from the environment is theirs to have. */
export function planExport(division: Division, isAgreed: boolean): Plan {
  const { catalog, secrets } = division.scene;
  const params = [...catalog.nodes.values()].flatMap((node) => allParamsOf(node, catalog));
  const fromVariables = new Set(
    params
      .filter(({ env, channel }) => env || (channel.via === "variable" && channel.found))
      .map(({ key }) => key),
  );

  const plan = division.plan((problem) => {
    if (!problem.missing) return problem;
    const { about, message, at } = problem;
    if (about !== undefined && secrets.names.has(about)) return [];
    if (about !== undefined && !fromVariables.has(about)) return problem;
    return warning(message, { at, hint: "The jobs will need its variable in their environment." });
  });
  const problems = [...checkSecretOutputs(division), ...(isAgreed ? [] : unanswered(division))];
  if (problems.length > 0) throw new SplatError(problems.map((problem) => secrets.maskProblem(problem)));
  return { ...plan, warnings: [...plan.warnings, ...localValues(plan)] };
}

/** A step that a condition skips here may run there, so the entries count, and not the plan. */
function unanswered(division: Division): Problem[] {
  return division.jobs
    .flatMap(({ steps }) => steps)
    .filter((step) => chainOf(division.drafted(step).unit.step).some(({ entry }) => entry.confirm))
    .map(({ id, at }) => {
      const hint = "Add --yes to agree for every run of the workflow, or leave the step out.";
      return error('it has "confirm", and a job has no terminal to ask on', { step: id, at, hint });
    });
}

function localValues({ steps, secretNames }: Plan): Problem[] {
  const values = steps.flatMap(({ binding }) => (binding.action === "run" ? binding.values : []));
  const local = values.filter(({ source, param }) => source === "local" && !secretNames.has(param.key));
  if (local.length === 0) return [];
  const names = [...new Set(local.map(({ param }) => param.shown))].join(", ");
  const hint = "To give the jobs such a value, type it, or put it in a profile.";
  return [warning(`the values of pipeline.local.yaml are not exported: ${names}`, { hint })];
}
