import { handoverPaths, type Workflow, type WorkflowJob } from "../../../model/workflow.ts";
import { allowedMinutes, checkLimits, FEWER_JOBS, scriptOf, writeDocument } from "./common.ts";

const MOST_NEEDS = 50;
const MOST_BYTES = 2 * 1024 * 1024;
const MOST_TAGS = 49;
const DEFAULT_MINUTES = 60;

/** A `.gitlab-ci.yml`. Throws a SplatError for a run that GitLab would not take. */
export function gitlabWorkflow(workflow: Workflow): string {
  const { jobs, settings } = workflow;
  checkLimits("GitLab", [
    ...jobs.map(({ name, needs }) => ({
      what: `the job ${name} needs # jobs`,
      count: needs.length,
      limit: MOST_NEEDS,
      hint: FEWER_JOBS,
    })),
    {
      what: '"runner" has # tags',
      count: settings.runner?.length ?? 0,
      limit: MOST_TAGS,
      hint: "List fewer tags.",
    },
  ]);

  const { image, runner, setup } = settings;
  const defaults = {
    // The runner hands its script to a shell, which an image's own entry point would get in the way of.
    image: image && { name: image, entrypoint: [""] },
    tags: runner?.length ? runner : undefined,
    before_script: setup?.length ? setup : undefined,
  };
  const unstoppable = startedAfterFailure(workflow);
  const data = {
    default: Object.values(defaults).some(Boolean) ? defaults : undefined,
    ...Object.fromEntries(jobs.map((job) => [job.name, describe(job, unstoppable.has(job.name), workflow)])),
  };
  const text = writeDocument(data, workflow, "masked CI/CD variables");
  const count = Buffer.byteLength(text);
  checkLimits("GitLab", [{ what: "the file has # bytes", count, limit: MOST_BYTES, hint: FEWER_JOBS }]);
  return text;
}

/**
 * The jobs with an `always` step, and all their ancestors: gitlab-ci-local never gets past a job that it has
 * not started. After a failure, splat itself skips the steps of the jobs in between.
 */
function startedAfterFailure({ jobs, keepGoing }: Workflow): Set<string> {
  const names = new Set<string>();
  for (const job of jobs.toReversed()) {
    if (!(keepGoing || job.always || names.has(job.name))) continue;
    for (const { name } of [job, ...job.needs]) names.add(name);
  }
  return names;
}

function describe(job: WorkflowJob, always: boolean, workflow: Workflow): object {
  const minutes = minutesOf(job);
  return {
    needs: job.needs.map(({ name }) => name),
    when: job.needs.length > 0 && always ? "always" : undefined,
    timeout: minutes && `${minutes} minutes`,
    script: [scriptOf(job, workflow)],
    artifacts: artifactsOf(job, workflow),
  };
}

function artifactsOf(job: WorkflowJob, { reports: { junit, report, trace } }: Workflow): object | undefined {
  const { record, files } = handoverPaths(job);
  const handedOn = job.isNeeded ? [record, job.hasArtifacts && files] : [];
  const paths = [...handedOn, junit, report, trace].filter(Boolean);
  return paths.length > 0 ? { when: "always", paths, reports: junit && { junit } } : undefined;
}

/** The job's time limit. Set only if GitLab's default of one hour would end a step before its own timeout. */
function minutesOf(job: WorkflowJob): number | undefined {
  const allowed = allowedMinutes(job);
  return allowed >= DEFAULT_MINUTES ? allowed + DEFAULT_MINUTES : undefined;
}
