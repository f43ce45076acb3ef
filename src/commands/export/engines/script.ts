import { JOB_VARIABLE, type Workflow, type WorkflowJob } from "../../../model/workflow.ts";
import { quoteArg } from "../../../util/quote.ts";

/** A job's command, for a POSIX shell. */
export function scriptOf(job: WorkflowJob, { folder, args }: Workflow, start = "splat"): string {
  const enter = folder === "." ? [] : ["cd", quote(`./${folder}`), "&&"];
  const command = [...enter, `${JOB_VARIABLE}=${quote(job.descriptor)}`, start, ...args.map(quote)].join(" ");
  // gitlab-ci-local echoes a script's first line inside double quotes, where backticks would run.
  return command.includes("`") ? `true\n${command}` : command;
}

/** The quotes are broken inside `${{` and `$[[`, which an engine would fill in before the shell sees them. */
function quote(word: string): string {
  return quoteArg(word).replace(/\$(?=\{\{|\[\[)/g, "$$''");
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
