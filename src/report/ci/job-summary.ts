import type { Mask, RunResult, StepResult } from "../../model/events.ts";
import { countsOf, labelOf, noteOf } from "../run/summary.ts";
import { oneLine } from "../text.ts";
import { showDuration } from "../values.ts";

/** GitHub drops a summary of over 1 MiB. */
const MOST_ROWS = 500;
const LONGEST_CELL = 200;

const SIGNS: Record<ReturnType<typeof labelOf>, string> = {
  passed: "✅",
  cached: "✅",
  failed: "❌",
  "allowed to fail": "⚠️",
  interrupted: "⚠️",
  skipped: "➖",
  "not run": "➖",
};

/** The run as a Markdown table. */
export function jobSummary({ steps, durationMs }: RunResult, mask: Mask): string {
  const urgency = ({ status }: StepResult) => Number(status === "failed" || status === "interrupted");
  const shown = new Set(steps.toSorted((one, other) => urgency(other) - urgency(one)).slice(0, MOST_ROWS));
  const cell = (text: string) => shorten(oneLine(mask(text)));
  const rows = steps
    .filter((step) => shown.has(step))
    .map((step) => {
      const label = labelOf(step);
      const time = step.attempts > 0 ? showDuration(step.durationMs) : "";
      return `| ${code(cell(step.id))} | ${SIGNS[label]} ${label} | ${time} | ${prose(cell(noteOf(step)))} |`;
    });
  const rest = steps.length > shown.size ? ["", `${steps.length - shown.size} more are not shown.`] : [];
  const heading = `### splat: ${countsOf(steps)} in ${showDuration(durationMs)}`;
  const head = ["| step | result | time | note |", "| --- | --- | ---: | --- |"];
  return ["", heading, "", ...head, ...rows, ...rest, "", ""].join("\n");
}

function shorten(text: string): string {
  return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text;
}

function code(text: string): string {
  const longestRun = Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const fence = "`".repeat(longestRun + 1);
  const space = longestRun > 0 ? " " : "";
  return fence + space + text.replaceAll("|", "\\|") + space + fence;
}

function prose(text: string): string {
  return text.replace(/[\\`*_[\]<>|&~$]/g, "\\$&");
}
