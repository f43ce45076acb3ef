import { nameKey, showName } from "../../model/names.ts";
import type { Plan } from "../../model/plan.ts";
import { error, type Problem, SplatError, warning } from "../../model/problem.ts";
import { chainOf } from "../../model/tree.ts";
import { listSome } from "../../util/text.ts";
import type { JobPartition } from "./partition.ts";
import { checkSecretOutputs } from "./secrets.ts";

/** Plans a run for export. A value that the CI environment may supply is not required here. */
export function planExport(partition: JobPartition, isConfirmed: boolean): Plan {
  const { treeIndex, secrets } = partition.session;
  const params = [...treeIndex.nodes.values()].flatMap((node) => treeIndex.names(node).params);
  const fromVariables = new Set(
    params
      .filter(({ env, channel }) => env || (channel.via === "variable" && channel.found))
      .map(({ key }) => key),
  );

  const plan = partition.plan((problem) => {
    if (problem.isLocal) return [];
    if (!problem.missing) return problem;
    const { about, message, at } = problem;
    if (about !== undefined && secrets.names.has(about)) return [];
    if (about !== undefined && !fromVariables.has(about)) return problem;
    return warning(message, { at, hint: "Set the parameter's variable in the jobs' environment." });
  });
  const problems = [...checkSecretOutputs(partition), ...(isConfirmed ? [] : checkConfirms(partition))];
  if (problems.length > 0) throw new SplatError(problems.map((problem) => secrets.maskProblem(problem)));
  return { ...plan, warnings: [...plan.warnings, ...warnOfLocalValues(partition)] };
}

/** Looks at the entries instead of the plan, because a step that a condition skips here may run in CI. */
function checkConfirms(partition: JobPartition): Problem[] {
  return partition.jobs
    .flatMap(({ steps }) => steps)
    .filter((step) => chainOf(partition.drafted(step).instance.step).some(({ entry }) => entry.confirm))
    .map(({ id, at }) => {
      const hint = "Add --yes to confirm for every run of the workflow, or exclude the step with --skip.";
      return error('the step has "confirm", but a CI job has no terminal to prompt on', {
        step: id,
        at,
        hint,
      });
    });
}

/** Warns of all local values, since a condition, a matrix or another value may depend on any of them. */
function warnOfLocalValues({ session: { treeIndex } }: JobPartition): Problem[] {
  const settings = treeIndex.pipelines.flatMap(({ pipeline }) => pipeline.local);
  const open = settings.filter(({ name }) => !treeIndex.secretNames.has(nameKey(name)));
  if (open.length === 0) return [];
  const names = listSome([...new Set(open.map(({ name }) => showName(name)))]);
  const hint =
    "If the run depends on one of these values, pass it on the command line or put it in a profile.";
  return [warning(`the jobs will not have the values of pipeline.local.yaml: ${names}`, { hint })];
}
