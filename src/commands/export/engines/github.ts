import { error, SplatError } from "../../../model/problem.ts";
import { HANDOVER_FOLDER, type Job, type Workflow, type WorkflowJob } from "../../../model/workflow.ts";
import { oneLine } from "../../../report/text.ts";
import { allowedMinutes, checkLimits, FEWER_JOBS, type Measure, scriptOf, writeDocument } from "./common.ts";

const MOST_MATRIX_JOBS = 256;
const MOST_BYTES = 500_000;
const MOST_RUN_CHARACTERS = 21_000;
const HOSTED_MINUTES = 6 * 60;
const SELF_HOSTED_MINUTES = 5 * 24 * 60;
const SPARE_MINUTES = 60;
const LONGEST_TITLE = 100;

/** A file for `.github/workflows/`. Throws a SplatError for a run that GitHub would not take. */
export function githubWorkflow(workflow: Workflow): string {
  const { jobs } = workflow;
  const secrets = [...new Set(jobs.flatMap((job) => job.secrets))];
  checkSecretNames(secrets);
  const cells = jobs.filter(({ isInMatrix }) => isInMatrix).length;
  checkLimits("GitHub", [
    { what: "the matrices make # jobs", count: cells, limit: MOST_MATRIX_JOBS, hint: FEWER_JOBS },
    ...jobs.flatMap((job) => listMeasures(job, workflow)),
  ]);

  const data = {
    name: "splat",
    on: ["push", "workflow_dispatch"],
    permissions: { contents: "read" },
    // Windows would take PowerShell. In a container GitHub takes sh, and there may be no bash.
    defaults: workflow.settings.image ? undefined : { run: { shell: "bash" } },
    jobs: Object.fromEntries(jobs.map((job) => [job.name, describe(job, workflow)])),
  };
  const text = writeDocument(data, workflow, "secrets of the repository");
  const count = Buffer.byteLength(text);
  checkLimits("GitHub", [{ what: "the file has # bytes", count, limit: MOST_BYTES, hint: FEWER_JOBS }]);
  return text;
}

function checkSecretNames(variables: readonly string[]): void {
  const isAllowed = (name: string): boolean =>
    name === "GITHUB_TOKEN" || /^(?!GITHUB_)[A-Z_]\w*$/i.test(name);
  const hint =
    'A secret\'s name may have only letters, digits and "_", and must not start with GITHUB_. Choose another with the parameter\'s "env" key.';
  const refused = variables.filter((name) => !isAllowed(name));
  const problems = refused.map((name) => error(`GitHub does not allow a secret called ${name}`, { hint }));
  if (problems.length > 0) throw new SplatError(problems);
}

function listMeasures(job: WorkflowJob, workflow: Workflow): Measure[] {
  const { runner, setup = [] } = workflow.settings;
  return [
    {
      what: `the job ${job.name} has a command of # characters`,
      count: Math.max(...[...setup, commandOf(job, workflow)].map(({ length }) => length)),
      limit: MOST_RUN_CHARACTERS,
      hint: "Put long values in a --values file, and long commands in a script.",
    },
    {
      what: `the job ${job.name} may take # minutes`,
      count: allowedMinutes(job),
      // A label does not tell whether its runner is one of GitHub's.
      limit: runner?.length ? SELF_HOSTED_MINUTES : HOSTED_MINUTES,
      hint: "Lower the timeouts or retries of its steps.",
    },
  ];
}

function describe(job: WorkflowJob, workflow: Workflow): object {
  const { image, runner = [], setup = [] } = workflow.settings;
  const minutes = allowedMinutes(job);
  const reports = Object.values(workflow.reports).filter(Boolean);
  const secrets = job.secrets.map((variable) => [variable, expression(`secrets.${variable}`)]);
  const variables = workflow.variables.map((name) => [name, expression(`vars.${name} || secrets.${name}`)]);
  const env = [...secrets, ...variables];
  return {
    name: asText([...oneLine(job.title)].slice(0, LONGEST_TITLE).join("")),
    needs: job.needs.length > 0 ? job.needs.map(({ name }) => name) : undefined,
    if: conditionOf(job, workflow),
    "runs-on": runner.length > 1 ? runner : (runner[0] ?? "ubuntu-latest"),
    container: image,
    "timeout-minutes": minutes > HOSTED_MINUTES ? minutes + SPARE_MINUTES : undefined,
    steps: [
      { uses: "actions/checkout@v6" },
      ...setup.map((run) => ({ run })),
      ...(job.needs.length > 0 ? [download(job.needs)] : []),
      {
        name: "splat",
        run: commandOf(job, workflow),
        env: env.length > 0 ? Object.fromEntries(env) : undefined,
      },
      // An archive's paths start at the wildcard, so they are the same after the download.
      ...(job.isNeeded ? [upload(`splat-${job.name}`, [`${HANDOVER_FOLDER}/${job.name}.*`])] : []),
      ...(reports.length > 0 ? [upload(`reports-${job.name}`, reports)] : []),
    ],
  };
}

/** To cancel a job, GitHub signals only the step's first process. */
function commandOf(job: WorkflowJob, workflow: Workflow): string {
  return scriptOf(job, workflow, "exec splat");
}

function conditionOf({ needs, always }: Job, { keepGoing }: Workflow): string | undefined {
  if (needs.length === 0) return undefined;
  if (always) return expression("always()");
  return keepGoing ? expression("!cancelled()") : undefined;
}

/** Downloads by pattern, because a download by name fails if that job did not run. */
function download(needs: readonly Job[]): object {
  const names = needs.map(({ name }) => name).join(",");
  const pattern = needs.length > 1 ? `splat-{${names}}` : `splat-${names}`;
  return {
    uses: "actions/download-artifact@v8",
    with: { pattern, path: HANDOVER_FOLDER, "merge-multiple": true },
  };
}

function upload(name: string, paths: readonly string[]): object {
  return {
    if: expression("always()"),
    uses: "actions/upload-artifact@v7",
    with: { name, path: paths.join("\n"), "include-hidden-files": true, overwrite: true },
  };
}

function expression(code: string): string {
  return `\${{ ${code} }}`;
}

function asText(text: string): string {
  return text.replace(/\$\{\{/g, (opening) => expression(`'${opening}'`));
}
