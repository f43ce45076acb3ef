import { resolve } from "node:path";
import { printProblems } from "../../cli/print-problems.ts";
import type { Mask, RunResult } from "../../model/events.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { Outputs, Plan } from "../../model/plan.ts";
import { error, maskProblem, type Problem, SplatError, warning } from "../../model/problem.ts";
import { mapText, secretTexts } from "../../model/raw.ts";
import { type Raw, rawText } from "../../model/value.ts";
import { JOB_VARIABLE, type Job } from "../../model/workflow.ts";
import { readVariable } from "../../model/world.ts";
import { createSession } from "../../plan/index.ts";
import type { CommandInput } from "../project.ts";
import { createExecution, execute } from "../run/execute.ts";
import { hashJobGraph, type JobDescriptor, parseDescriptor } from "./descriptor.ts";
import { type ArtifactGlobs, handOver, takeOver } from "./handover.ts";
import { JobPartition } from "./partition.ts";
import { type JobPlan, narrowToJob, planForJob, stateAfterJob, stateBeforeJob } from "./plan-job.ts";

/** Runs one job of an exported workflow: its own steps, with the handovers of the jobs before it. */
export async function runJob(given: CommandInput): Promise<number> {
  // The variable is removed, so that a splat started by a step does not take itself for a job.
  const { [JOB_VARIABLE]: text = "", ...env } = given.world.env;
  const input = { ...given, world: { ...given.world, env } };
  const { tree, world } = input;
  const descriptor = parseDescriptor(text);
  const { job, whole } = planJob(descriptor, input);
  printProblems(whole.warnings, tree, world.cwd);

  const top = resolve(world.cwd, "../".repeat(descriptor.depth));
  const handovers = new Map(job.needs.map((needed) => [needed, takeOver(needed, top)]));
  const upstream = stateBeforeJob(job, (needed) => handovers.get(needed)?.standing);
  const received = new Map([...handovers.values()].flatMap((handover) => [...(handover?.outputs ?? [])]));
  const results = new Map([...handovers.values()].flatMap((handover) => [...(handover?.results ?? [])]));
  const own = narrowToJob(job, whole, upstream, received);

  let isCutShort = false;
  const execution = createExecution(input, own.plan);
  const exitCode = await execute(own.plan, {
    ...execution,
    keepGoing: execution.keepGoing && !upstream.isHalted,
    job: { whole, results },
    async onEnd(result, mask) {
      isCutShort = job.steps.some(
        ({ policy }, position) =>
          result.steps[position]?.status === "not-run" && policy.alwaysWithin === undefined,
      );
      const warnings: Problem[] = [];
      if (upstream.failure) warnings.push(warning(`the run failed before this job: ${upstream.failure}`));
      if (job.isNeeded) {
        const outputs = storableOutputs(result, whole, mask, warnings);
        const standing = stateAfterJob(job, upstream, result);
        const checkout = { top, secrets: [...whole.secrets, ...secretOutputs(result, whole)] };
        warnings.push(
          ...(await handOver(job, { standing, outputs, results }, artifactsOf(own, result), checkout)),
        );
      }
      const masked = warnings.map((problem) => maskProblem(problem, mask));
      printProblems(masked, tree, world.cwd);
    },
  });
  // A job that did not run all its steps must not pass.
  return exitCode === 0 && isCutShort ? 1 : exitCode;
}

function planJob(
  descriptor: JobDescriptor,
  { request, tree, world }: CommandInput,
): { job: Job; whole: Plan } {
  const secrets = descriptor.secrets.flatMap(({ variable, address }) => {
    const text = readVariable(world.env, variable, world.os);
    return text ? { ...address, value: rawText(text) } : [];
  });
  // The export has already checked for unused values.
  const settings = [...request.settings, ...secrets];
  const session = createSession(tree, { ...request, settings, ignoreUnused: true }, world);
  for (const { variable, address } of descriptor.secrets)
    session.secrets.variables.set(variable, nameKey(address.name));

  const partition = new JobPartition(session);
  const job = partition.jobs.find(({ name }) => name === descriptor.name);
  if (job && hashJobGraph(partition.jobs) === descriptor.graph)
    return { job, whole: planForJob(job, partition) };
  // An error in the pipeline explains more than the changed jobs do, so it is reported first.
  partition.plan((problem) => (problem.missing ? [] : problem));
  const message = "the pipeline's jobs have changed since this workflow was exported";
  const hint = "Run splat --export again, and pass on the command line any value that a matrix depends on.";
  throw new SplatError([error(message, { hint })]);
}

function secretOutputs({ steps }: RunResult, { secretNames }: Plan): string[] {
  const written = steps.flatMap(({ outputs }) => [...outputs]);
  return written.flatMap(([name, value]) => (secretNames.has(nameKey(name)) ? secretTexts(value) : []));
}

/** The outputs that hold no secret, and so may be stored. */
function storableOutputs({ steps }: RunResult, plan: Plan, mask: Mask, warnings: Problem[]): Outputs {
  function isStorable(step: string, name: string, value: Raw): boolean {
    if (plan.secretNames.has(nameKey(name))) return false;
    if (JSON.stringify(mapText(value, mask)) === JSON.stringify(value)) return true;
    warnings.push(
      warning(`the output "${showName(name)}" contains a secret, so no later job gets it`, { step }),
    );
    return false;
  }
  return new Map(
    steps.map(({ id, outputs }) => [
      id,
      new Map([...outputs].filter(([name, value]) => isStorable(id, name, value))),
    ]),
  );
}

/** Includes the artifacts of failed steps, because on one machine an `always` step would find them. */
function artifactsOf({ plan, bindings }: JobPlan, result: RunResult): ArtifactGlobs[] {
  return plan.steps.flatMap(({ id, root }, position) => {
    const binding = bindings.get(id);
    const { attempts, status } = result.steps[position] ?? {};
    const hasMade = Boolean(attempts) || status === "cached";
    return hasMade && binding?.action === "run" ? { step: id, root, globs: binding.artifacts ?? [] } : [];
  });
}
