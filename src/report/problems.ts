import { type Place, type Problem, showPlace } from "../model/problem.ts";
import { listSome } from "../util/text.ts";
import type { Style } from "./style.ts";
import { hangingIndent, keepEnd, keepStart, oneLine, widthOf } from "./text.ts";

export interface ProblemView {
  root: string;
  style: Style;
  /** The line at a place, with secrets masked. Left out, no line is quoted. */
  quote?: (at: Place) => string | undefined;
}

const LONGEST_QUOTE = 200;
const STEPS_NAMED = 3;

/** Formats problems for display. One that several steps share is shown once. */
export function showProblems(problems: readonly Problem[], view: ProblemView): string {
  const shown = groupProblems(problems).map(({ problem, steps }) => showProblem(problem, steps, view));
  // A log uses as few lines as possible. On a terminal, where lines wrap, a blank line separates the problems.
  const gap = Number.isFinite(view.style.width) ? "\n" : "";
  return shown.map((lines) => `${lines.join("\n")}\n`).join(gap);
}

/** Each problem once, with the steps that have it. */
export function groupProblems(problems: readonly Problem[]): { problem: Problem; steps: string[] }[] {
  const alike = new Map<string, { problem: Problem; steps: Set<string> }>();
  for (const problem of problems) {
    const identity = JSON.stringify([problem.severity, problem.message, problem.hint, problem.at]);
    const entry = alike.get(identity) ?? { problem, steps: new Set() };
    if (problem.step) entry.steps.add(problem.step);
    alike.set(identity, entry);
  }
  return [...alike.values()].map(({ problem, steps }) => ({ problem, steps: [...steps] }));
}

function showProblem(problem: Problem, steps: string[], view: ProblemView): string[] {
  const { style } = view;
  const paint = problem.severity === "error" ? style.red : style.yellow;
  const who = steps.length > 0 ? `${style.bold(oneLine(showSteps(steps)))}: ` : "";
  const label = `${paint(style.bold(problem.severity))}: `;
  const lines = hangingIndent(label, who + oneLine(problem.message), style.width);
  if (problem.at) {
    lines.push(`  ${style.dim("at")} ${style.cyan(oneLine(showPlace(problem.at, view.root)))}`);
    if (!problem.unquotable) lines.push(...showLine(problem.at, view));
  }
  if (problem.hint) lines.push(...hangingIndent("  ", oneLine(problem.hint), style.width));
  return lines;
}

export function showSteps(steps: string[]): string {
  return listSome(steps, STEPS_NAMED);
}

function showLine(at: Place, { quote, style }: ProblemView): string[] {
  const text = at.line === undefined ? undefined : quote?.(at)?.replaceAll("\t", " ");
  if (!text?.trim() || text.length > LONGEST_QUOTE) return [];
  const gutter = `  ${at.line} | `;
  const offset = (at.column ?? 1) - 1;
  const parts = [oneLine(text.slice(0, offset)), oneLine(text.slice(offset))] as const;
  const [before, after] = cutAround(...parts, style.width - gutter.length);
  const line = style.dim(gutter) + before + after;
  if (at.column === undefined) return [line];
  return [line, `${style.dim("| ".padStart(gutter.length))}${" ".repeat(widthOf(before))}${style.red("^")}`];
}

/** Shortens a line that is too wide, keeping the text around the point between its two parts. */
function cutAround(before: string, after: string, width: number): [before: string, after: string] {
  const start = keepEnd(before, Math.max(width - widthOf(after), Math.floor(width / 3)));
  return [start, keepStart(after, width - widthOf(start))];
}
