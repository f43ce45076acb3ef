import { printProblems } from "../../cli/print-problems.ts";
import { print } from "../../cli/terminal.ts";
import { CACHE_VARIABLES } from "../../model/cache.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Workflow, WorkflowJob } from "../../model/workflow.ts";
import { createSession } from "../../plan/index.ts";
import { type CommandInput, hasNothingToRun } from "../project.ts";
import { formatDescriptor, hashJobGraph } from "./descriptor.ts";
import { githubWorkflow } from "./engines/github.ts";
import { gitlabWorkflow } from "./engines/gitlab.ts";
import { buildJobLine, checkOptions, warnOfOutsideConfig, warnOfOutsideScripts } from "./job-line.ts";
import { JobPartition } from "./partition.ts";
import { planExport } from "./plan-export.ts";
import { findJobSecrets, secretSources } from "./secrets.ts";

/** `--export`: prints the run as a workflow. */
export async function exportWorkflow(input: CommandInput): Promise<number> {
  const { options, request, tree, world } = input;
  checkOptions(input);
  if (hasNothingToRun(input)) refuseEmpty();
  const partition = new JobPartition(createSession(tree, request, world));
  const plan = planExport(partition, options.yes ?? false);
  if (partition.jobs.length === 0) refuseEmpty();

  const { folder, args, reports } = buildJobLine(input, plan);
  const depth = folder === "." ? 0 : folder.split("/").length;
  const graph = hashJobGraph(partition.jobs);
  const allSources = secretSources(partition);
  // GitLab gives every job every variable, so each job has to know which are secret.
  const secrets = allSources.flatMap(({ variable, typedAs }) =>
    typedAs ? { variable, address: typedAs } : [],
  );
  const cacheToken = options["remote-cache"] ? [CACHE_VARIABLES.token] : [];
  const jobs = partition.jobs.map((job): WorkflowJob => {
    const keys = findJobSecrets(job, partition);
    const sources = allSources.filter(({ key }) => keys.has(key));
    return {
      ...job,
      descriptor: formatDescriptor({ name: job.name, graph, depth, secrets }),
      secrets: [...new Set([...sources.map(({ variable }) => variable), ...cacheToken])],
    };
  });

  const keepGoing = options["keep-going"] ?? false;
  const workflow: Workflow = {
    jobs,
    folder,
    args,
    reports,
    variables: options["remote-cache"] ? [CACHE_VARIABLES.team] : [],
    keepGoing,
    settings: tree.top.pipeline.export ?? {},
  };
  const text = options.export === "github" ? githubWorkflow(workflow) : gitlabWorkflow(workflow);
  printProblems(
    [...plan.warnings, ...warnOfOutsideScripts(plan, world), ...warnOfOutsideConfig(plan, world)],
    tree,
    world.cwd,
  );
  await print([text.trimEnd()]);
  return 0;
}

function refuseEmpty(): never {
  const hint = 'Name the targets to export. Run "splat --list" to see them.';
  throw new SplatError([error("this run has no steps, so there is nothing to export", { hint })]);
}
