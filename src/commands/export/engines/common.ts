import { Document, visit } from "yaml";
import { error, type Problem, SplatError } from "../../../model/problem.ts";
import { JOB_VARIABLE, type Workflow, type WorkflowJob } from "../../../model/workflow.ts";
import { escapeUnit, quotePosix, showCount } from "../../../util/text.ts";

/** Text that no YAML reader takes for a number, a date or a symbol, and that has no invisible characters. */
const ORDINARY = /^[A-Za-z$][ -~]*$/;

/** YAML 1.1, which GitLab reads, breaks a line at some of these, and refuses the others. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

const NO_SET_UP = 'Each job needs splat on PATH. The "export" key of the pipeline file can install it.';

/** A workflow as YAML that means the same in versions 1.1 and 1.2. */
export function writeDocument(
  data: object,
  { jobs, variables, settings }: Workflow,
  whereSecretsGo: string,
): string {
  const document = new Document(data, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "string" && !ORDINARY.test(node.value)) node.type = "QUOTE_DOUBLE";
    },
  });
  const body = document
    .toString({ lineWidth: 0, doubleQuotedAsJSON: true, directives: false })
    .replace(UNPRINTABLE, escapeUnit);

  const secrets = [...new Set(jobs.flatMap((job) => job.secrets))].map((name) =>
    name.replace(/[^ -~]/g, "?"),
  );
  const notes = [
    "Written by splat --export. Change the pipeline and export it again, rather than edit this file.",
    ...(secrets.length > 0 ? [`Set these ${whereSecretsGo}: ${secrets.join(", ")}`] : []),
    ...(variables.length > 0
      ? [`Set these variables, if the server needs them: ${variables.join(", ")}`]
      : []),
    ...(settings.image || settings.setup ? [] : [NO_SET_UP]),
  ];
  return notes.map((note) => `# ${note}\n`).join("") + body;
}

/** A quantity for which a CI engine documents a limit. */
export interface Measure {
  /** A clause with `#` for the count: `the job deploy needs # jobs`. */
  what: string;
  count: number;
  limit: number;
  hint: string;
}

export const FEWER_JOBS = "Export a part of the run, group its steps into fewer children, or use --shard.";

/** Throws a SplatError with a problem for each limit that is exceeded. */
export function checkLimits(engine: string, measures: readonly Measure[]): void {
  const problems = measures.flatMap(({ what, count, limit, hint }): Problem | [] => {
    if (count <= limit) return [];
    return error(`${what.replace("#", showCount(count))}, over ${engine}'s limit of ${showCount(limit)}`, {
      hint,
    });
  });
  if (problems.length > 0) throw new SplatError(problems);
}

/** A job's command, for a POSIX shell. */
export function scriptOf(job: WorkflowJob, { folder, args }: Workflow, start = "splat"): string {
  const enter = folder === "." ? [] : ["cd", quote(`./${folder}`), "&&"];
  const command = [...enter, `${JOB_VARIABLE}=${quote(job.descriptor)}`, start, ...args.map(quote)].join(" ");
  // gitlab-ci-local echoes a script's first line inside double quotes, where backticks would run.
  return command.includes("`") ? `true\n${command}` : command;
}

/** Splits `${{` and `$[[` with empty quotes, or the CI engine would expand them before the shell runs. */
function quote(word: string): string {
  return quotePosix(word).replace(/\$(?=\{\{|\[\[)/g, "$$''");
}

/** How long a job's steps are allowed to take by their own timeouts and retries, in minutes. */
export function allowedMinutes({ steps }: WorkflowJob): number {
  let total = 0;
  for (const { policy } of steps) {
    const { count = 0, delayMs = 0, backoff = 1 } = policy.retries ?? {};
    const delays = backoff === 1 ? count : (backoff ** count - 1) / (backoff - 1);
    total += (policy.timeoutMs ?? 0) * (count + 1) + (delayMs && delayMs * delays);
  }
  return Math.ceil(total / 60_000);
}
