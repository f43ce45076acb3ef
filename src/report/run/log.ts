import type { Mask, RunEvent, RunListener, StepResult } from "../../model/events.ts";
import type { Launch, PlannedStep } from "../../model/plan.ts";
import type { Problem } from "../../model/problem.ts";
import { quoteCommand } from "../../util/text.ts";
import { showProblems } from "../problems.ts";
import type { Style } from "../style.ts";
import { oneLine } from "../text.ts";
import { showDuration } from "../values.ts";
import { showSummary } from "./summary.ts";

interface LogView {
  root: string;
  style: Style;
  verbose: boolean;
  /** Only what went wrong. */
  quiet: boolean;
  /** The command that runs one step again. */
  rerunCommand(id: string): string[];
  write(text: string): void;
}

/** Prints which step is running and how it ended. */
export function createRunLog(view: LogView): RunListener {
  const { style, quiet, verbose } = view;
  let mask: Mask = (text) => text;

  const nameOf = (step: PlannedStep) => style.bold(oneLine(mask(step.id)));
  const say = (text: string) => `${style.dim("splat:")} ${text}\n`;
  const explain = (problems: readonly Problem[] = []) => mask(showProblems(problems, view));

  function started(step: PlannedStep, { invocation }: Launch, why?: string): string {
    if (quiet) return "";
    const command = () => oneLine(quoteCommand((invocation.shown ?? invocation.argv).map(mask)));
    const cause = verbose && why ? ` runs: ${oneLine(why)}` : "";
    return say(nameOf(step) + cause) + (verbose ? say(style.dim(`$ ${command()}`)) : "");
  }

  function ended(step: PlannedStep, result: StepResult): string {
    const time = result.attempts > 0 ? style.dim(` (${showDuration(result.durationMs)})`) : "";
    if (result.status === "failed") {
      const verdict = result.allowed ? style.yellow("failed, which is allowed") : style.red("failed");
      return (
        explain(result.problems) + say(`${nameOf(step)} ${verdict}: it ${oneLine(result.reason)}${time}`)
      );
    }
    if (quiet || result.status === "not-run") return "";
    if (result.status === "passed") return say(`${nameOf(step)} ${style.green("passed")}${time}`);
    if (result.status === "cached")
      return say(`${nameOf(step)} is ${style.green("cached")}: ${result.reason}`);
    if (result.status === "skipped") return say(`${nameOf(step)} is skipped: ${oneLine(result.reason)}`);
    return say(`${nameOf(step)} ${style.yellow(oneLine(result.reason))}${time}`);
  }

  function textOf(event: RunEvent): string {
    switch (event.type) {
      case "step-started":
        return started(event.step, event.launch, event.why);
      case "step-ended":
        return ended(event.step, event.result);
      case "step-retrying": {
        const { step, failure, nextAttempt, delayMs } = event;
        const when = delayMs > 0 ? ` in ${showDuration(delayMs)}` : "";
        const next = `attempt ${nextAttempt} of ${(step.policy.retries?.count ?? 0) + 1} follows${when}`;
        return quiet ? "" : say(`${nameOf(step)} ${oneLine(failure.reason)}; ${style.yellow(next)}`);
      }
      case "warning":
        return explain([event.problem]);
      case "interrupted": {
        const action = event.again
          ? "killing the remaining processes"
          : "stopping; interrupt again to kill at once";
        return quiet ? "" : say(style.yellow(`${event.signal}: ${action}`));
      }
      case "run-ended": {
        const lines = event.result.steps.length > 1 ? showSummary(event.result, { ...view, mask }) : [];
        return lines.map((line) => `${line}\n`).join("");
      }
      default:
        return "";
    }
  }

  return (event) => {
    if (event.type === "run-started") mask = event.mask;
    const text = textOf(event);
    if (text) view.write(text);
  };
}
