import { randomBytes } from "node:crypto";
import { appendFileSync } from "node:fs";
import type { Mask, RunEvent, StepResult, StreamName } from "../../model/events.ts";
import type { PlannedStep } from "../../model/plan.ts";
import { warning } from "../../model/problem.ts";
import type { Folding, OutputStream } from "../../run/options.ts";
import { showProblems } from "../problems.ts";
import { createStyle } from "../style.ts";
import { OutputTails } from "../tails.ts";
import { oneLine } from "../text.ts";
import {
  type AnnotationText,
  type AnnotationView,
  annotate,
  annotateProblems,
  escapeLogCommands,
} from "./engines.ts";
import { jobSummary } from "./job-summary.ts";

export type CiView = Omit<AnnotationView, "mask"> & Record<StreamName, OutputStream>;

const QUOTED = { lines: 10, characters: 2000 };
const LINE_FEED = 0x0a;

/** The log of a run in a CI job: a group for each step, an annotation for each failure, and a summary. */
export class CiLog {
  readonly folding: Folding;
  readonly #view: CiView & { mask: Mask };
  readonly #isNested: boolean;
  readonly #tails = new OutputTails();
  /** Sets this run's groups apart from those of another splat in the same job. */
  readonly #key = `splat.${randomBytes(3).toString("hex")}`;
  #groups = 0;
  readonly #parallelSteps = new Set<PlannedStep>();
  /** The streams on which a step has left a line without its end. */
  readonly #midLine = new Set<OutputStream>();
  /** splat's own messages are queued here while a parallel step's output is written. */
  #waiting?: string[];

  constructor(view: CiView) {
    this.#view = { ...view, mask: (text) => text };
    this.#isNested = Boolean(view.env.SPLAT_STEP);
    const mayFold = !this.#isNested || view.engine.nestsGroups;
    this.folding = {
      open: mayFold ? (step) => this.#open(step) : undefined,
      prefix: (text) => escapeLogCommands(oneLine(text)),
      command: view.engine.command,
    };
  }

  /** Writes splat's own messages, escaped so that the CI reads none as a command. */
  readonly say = (text: string): void => this.#writeMessage(escapeLogCommands(text));

  readonly listener = (event: RunEvent): void => {
    this.#tails.onEvent(event);
    if (event.type === "run-started") this.#view.mask = event.mask;
    if (event.type === "step-started" && !event.alone) this.#parallelSteps.add(event.step);
    if (event.type === "step-output" && !this.#parallelSteps.has(event.step)) {
      const stream = this.#view[event.stream];
      if (event.bytes.at(-1) === LINE_FEED) this.#midLine.delete(stream);
      else this.#midLine.add(stream);
    }
    if (event.type === "step-ended") this.#writeMessage(this.#failure(event.step, event.result));
    if (event.type === "warning") this.#writeMessage(annotateProblems([event.problem], this.#view));
    if (event.type === "run-ended") this.#summarise(() => jobSummary(event.result, this.#view.mask));
  };

  #open(step: PlannedStep): () => void {
    const { engine, mask, stdout, stderr } = this.#view;
    this.#groups += 1;
    const key = `${this.#key}.${this.#groups}`;
    this.#write(stdout, engine.startGroup(escapeLogCommands(oneLine(mask(step.id))), key));
    if (this.#parallelSteps.has(step)) this.#waiting = [];
    return () => {
      // An interactive step's output is not captured, so it may have ended mid-line.
      if (step.policy.interactive) this.#midLine.add(stdout).add(stderr);
      this.#write(stderr, "");
      this.#write(stdout, engine.endGroup(key));
      const waiting = this.#waiting ?? [];
      this.#waiting = undefined;
      this.#writeMessage(waiting.join(""));
    };
  }

  #failure(step: PlannedStep, result: StepResult): string {
    if (result.status !== "failed") return "";
    const { allowed, problems = [], reason } = result;
    const title = `${step.id} ${allowed ? "failed, which is allowed" : "failed"}`;
    const details = problems.flatMap(({ message, hint }) => (hint ? [message, hint] : [message]));
    const output = this.#tails.lastLines(step.id, QUOTED).map((line) => line.replaceAll("\t", "  "));
    const remark: AnnotationText = {
      severity: allowed ? "warning" : "error",
      title,
      lines: [`${step.id} ${reason}`, ...details, ...output],
      at: problems[0]?.at ?? step.at,
    };
    return annotate(remark, this.#view) || this.#highlight(remark);
  }

  /** Without annotations, a failure is printed in colour, outside its collapsed group. */
  #highlight({ severity, lines }: AnnotationText): string {
    const style = createStyle({ isTTY: true }, { NO_COLOR: this.#view.env.NO_COLOR });
    const paint = severity === "error" ? style.red : style.yellow;
    const [first, ...rest] = lines.map((line) => oneLine(this.#view.mask(line)));
    const heading = style.bold(paint(`${severity.toUpperCase()}: ${first}`));
    return [heading, ...rest.map((line) => `  ${line}`), ""].join("\n");
  }

  #summarise(markdown: () => string): void {
    const { engine, env, root } = this.#view;
    const path = engine.summary && env[engine.summary];
    if (!path || this.#isNested) return;
    try {
      appendFileSync(path, markdown());
    } catch (fault) {
      const problem = warning(`cannot write the job summary: ${(fault as Error).message}`);
      this.say(showProblems([problem], { root, style: createStyle({}, env) }));
    }
  }

  #writeMessage(text: string): void {
    if (text === "") return;
    if (this.#waiting) this.#waiting.push(text);
    else this.#write(this.#view.stderr, text);
  }

  /** A command counts only on a line of its own. */
  #write(stream: OutputStream, text: string): void {
    const lines = (this.#midLine.delete(stream) ? "\n" : "") + text;
    if (lines) stream.write(lines);
  }
}
