import type { Mask, RunEvent } from "../../model/events.ts";
import { type Layout, mayRun, type Plan, type PlannedStep } from "../../model/plan.ts";
import type { Style } from "../style.ts";
import { columnWidth, keepBothEnds, keepStart, oneLine, pad } from "../text.ts";
import { showDuration } from "../values.ts";

interface ProgressView {
  plan: Plan;
  jobs: number;
  style: Style;
  /** How long a step took when it last passed. */
  expectedMs(step: PlannedStep): number | undefined;
}

/** For a part of the run: the wall-clock time left, and the sum of its steps' times. */
interface TimeLeft {
  spanMs: number;
  workMs: number;
}

const MOST_NAMED = 8;
const COLUMNS_FOR_USUAL_TIME = 40;

/** The progress of a run, as a few lines for the bottom of a terminal. */
export class Progress {
  readonly #view: ProgressView;
  readonly #total: number;
  /** The parallel steps that are running, with their start times. */
  readonly #running = new Map<PlannedStep, number>();
  readonly #ended = new Set<PlannedStep>();
  #done = 0;
  #failed = 0;
  #stopping = false;
  #mask: Mask = (text) => text;

  constructor(view: ProgressView) {
    this.#view = view;
    this.#total = view.plan.steps.filter(mayRun).length;
  }

  get isLive(): boolean {
    return this.#running.size > 0;
  }

  onEvent(event: RunEvent, nowMs: number): void {
    if (event.type === "run-started") this.#mask = event.mask;
    if (event.type === "interrupted") this.#stopping = true;
    if (event.type === "step-started" && !event.alone) this.#running.set(event.step, nowMs);
    if (event.type !== "step-ended") return;
    const { step, result } = event;
    this.#running.delete(step);
    this.#ended.add(step);
    if (mayRun(step) && result.status !== "not-run") this.#done++;
    if (result.status === "failed" && !result.allowed) this.#failed++;
  }

  /** At most `rows` lines, none wider than `columns`. */
  lines(nowMs: number, { columns, rows }: { columns: number; rows: number }): string[] {
    const { style, expectedMs } = this.#view;
    const room = Math.min(rows - 1, MOST_NAMED);
    const named = [...this.#running].slice(0, this.#running.size > room ? Math.max(room - 1, 0) : room);
    const cells = named.map(([step, startedMs]) => {
      const [elapsed, expected = 0] = [nowMs - startedMs, expectedMs(step)];
      const usual =
        expected >= 1000 && columns >= COLUMNS_FOR_USUAL_TIME ? ` of ~${showSeconds(expected)}` : "";
      const time = showSeconds(elapsed - (elapsed % 1000)) + usual;
      return { id: keepBothEnds(oneLine(this.#mask(step.id)), columns - time.length - 4), time };
    });
    const widestTime = Math.max(0, ...cells.map(({ time }) => time.length));
    const ids = cells.map(({ id }) => id);
    const width = columnWidth(ids, columns - widestTime - 4);
    const more = this.#running.size - named.length;
    return [
      style.bold(keepStart(this.#headline(nowMs), columns)),
      ...cells.map(({ id, time }) => `  ${style.cyan(pad(id, width))}  ${style.dim(time)}`),
      ...(more > 0 && room > 0 ? [style.dim(keepStart(`  and ${more} more`, columns))] : []),
    ];
  }

  #headline(nowMs: number): string {
    // After a failure or an interrupt, most of what is left will not run.
    const isOnCourse = this.#failed === 0 && !this.#stopping;
    const leftMs = isOnCourse ? (this.#left(this.#view.plan.layout, nowMs)?.spanMs ?? 0) : 0;
    const facts = [
      `${this.#done} of ${this.#total} done`,
      this.#failed > 0 && `${this.#failed} failed`,
      this.#stopping && "stopping",
      leftMs >= 1000 && `about ${showSeconds(leftMs)} left`,
    ];
    return facts.filter(Boolean).join(", ");
  }

  /** Undefined if a remaining step has never passed, so that its duration is unknown. */
  #left(node: Layout, nowMs: number): TimeLeft | undefined {
    if (node.kind === "step") {
      const expected = this.#ended.has(node) || !mayRun(node) ? 0 : this.#view.expectedMs(node);
      if (expected === undefined) return undefined;
      const ms = Math.max(0, expected - (nowMs - (this.#running.get(node) ?? nowMs)));
      return { spanMs: ms, workMs: ms };
    }
    const left = { spanMs: 0, workMs: 0 };
    for (const child of node.children) {
      const part = this.#left(child, nowMs);
      if (!part) return undefined;
      left.workMs += part.workMs;
      left.spanMs = node.parallel ? Math.max(left.spanMs, part.spanMs) : left.spanMs + part.spanMs;
    }
    return { ...left, spanMs: Math.max(left.spanMs, left.workMs / this.#view.jobs) };
  }
}

function showSeconds(ms: number): string {
  return ms < 59_500 ? `${Math.round(ms / 1000)}s` : showDuration(Math.max(ms, 60_000));
}
