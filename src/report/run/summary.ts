import type { Mask, RunResult, StepResult } from "../../model/events.ts";
import { quoteCommand } from "../../util/text.ts";
import type { Style } from "../style.ts";
import { columnWidth, hangingIndent, oneLine, pad } from "../text.ts";
import { showDuration } from "../values.ts";

interface SummaryView {
  style: Style;
  mask: Mask;
  /** The command that runs one step again. */
  rerunCommand(id: string): string[];
  /** Only what failed the run. */
  quiet: boolean;
}

const LABELS = [
  "passed",
  "cached",
  "failed",
  "allowed to fail",
  "interrupted",
  "skipped",
  "not run",
] as const;
type Label = (typeof LABELS)[number];

/** If more steps than this passed, only the slowest are listed. */
const PASSED_NAMED = 8;
/** If more steps than this did not run for the same reason, the rest are only counted. */
const LEFT_OUT_NAMED = 3;
const WIDEST_ID = 40;

interface Row {
  label: Label;
  id: string;
  time: string;
  note: string;
  rerun?: string;
}

/** The lines that end a run of several steps. */
export function showSummary(result: RunResult, view: SummaryView): string[] {
  const rows = listRows(result.steps, view).filter(({ label }) => !view.quiet || label === "failed");
  if (rows.length === 0) return [];
  const { style } = view;
  const widthOf = (cell: (row: Row) => string) => columnWidth(rows.map(cell), WIDEST_ID);
  const labelWidth = widthOf(({ label }) => label);
  const idWidth = widthOf(({ id }) => id);
  const timeWidth = widthOf(({ time }) => time);

  const lines = rows.flatMap(({ label, id, time, note, rerun }) => {
    const cells = [paint(label, style)(pad(label, labelWidth)), pad(id, idWidth), time.padStart(timeWidth)];
    const row = hangingIndent(`  ${cells.join("  ")}  `, note, style.width);
    return rerun ? [...row, `${" ".repeat(labelWidth + 4)}${style.dim("rerun:")} ${rerun}`] : row;
  });
  return ["", ...lines, totalOf(result, style)];
}

function listRows(steps: readonly StepResult[], { mask, rerunCommand }: SummaryView): Row[] {
  const slowest = new Set(
    steps
      .filter(({ status }) => status === "passed")
      .sort((one, other) => other.durationMs - one.durationMs)
      .slice(0, PASSED_NAMED),
  );
  const leftOut = new Map<string, { count: number; last?: Row }>();
  const rows: Row[] = [];
  for (const step of steps) {
    if (step.status === "passed" && step.attempts === 1 && !slowest.has(step)) continue;
    const time = step.attempts > 0 ? showDuration(step.durationMs) : "";
    const row: Row = { label: labelOf(step), id: oneLine(mask(step.id)), time, note: oneLine(noteOf(step)) };
    if (step.status === "failed") row.rerun = oneLine(quoteCommand(rerunCommand(step.id).map(mask)));
    if (step.status === "cached" || step.status === "skipped" || step.status === "not-run") {
      const alike = leftOut.get(step.reason) ?? { count: 0 };
      leftOut.set(step.reason, alike);
      alike.count += 1;
      if (alike.last && alike.count > LEFT_OUT_NAMED + 1) {
        alike.last.id = `${alike.count - LEFT_OUT_NAMED} more`;
        continue;
      }
      alike.last = row;
    }
    rows.push(row);
  }
  return rows;
}

export function labelOf(step: StepResult): Label {
  if (step.status === "failed" && step.allowed) return "allowed to fail";
  return step.status === "not-run" ? "not run" : step.status;
}

export function noteOf(step: StepResult): string {
  const attempt = step.attempts > 1 ? `on attempt ${step.attempts}` : "";
  if (step.status === "passed") return attempt;
  const unsaid = step.status === "failed" && !step.reason.endsWith(` ${step.exitCode}`);
  return [step.reason, unsaid && `(code ${step.exitCode})`, attempt].filter(Boolean).join(" ");
}

/** `3 passed, 1 failed`. */
export function countsOf(steps: readonly StepResult[]): string {
  const labels = steps.map(labelOf);
  const counts = LABELS.flatMap((label) => {
    const count = labels.filter((other) => other === label).length;
    return count > 0 ? `${count} ${label}` : [];
  });
  return counts.join(", ");
}

function totalOf({ steps, exitCode, durationMs }: RunResult, style: Style): string {
  const colour = exitCode === 0 ? style.green : style.red;
  return `${style.bold(colour(countsOf(steps)))} in ${showDuration(durationMs)}`;
}

function paint(label: Label, style: Style): (text: string) => string {
  if (label === "passed" || label === "cached") return style.green;
  if (label === "failed") return style.red;
  return label === "skipped" || label === "not run" ? style.dim : style.yellow;
}
