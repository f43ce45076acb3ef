import { randomBytes } from "node:crypto";
import { appendFileSync } from "node:fs";
import type { Mask, RunEvent, StepResult, StreamName } from "../../model/events.ts";
import type { PlannedStep } from "../../model/plan.ts";
import { warning } from "../../model/problem.ts";
import type { Folding, OutputStream } from "../../run/options.ts";
import { showProblems } from "../problems.ts";
import { createStyle } from "../style.ts";
import { Tails } from "../tails.ts";
import { oneLine } from "../text.ts";
import { type AnnotationView, annotate, annotateProblems, type Remark } from "./annotations.ts";
import { defuse } from "./engines.ts";
import { jobSummary } from "./job-summary.ts";

export type CiView = Omit<AnnotationView, "mask"> & Record<StreamName, OutputStream>;

const QUOTED = { lines: 10, characters: 2000 };
const LINE_FEED = 0x0a;

/** The log of a run in a CI job: a group for each step, an annotation for each failure, and a summary. */
export class CiLog {
  readonly folding: Folding;
  readonly #view: CiView & { mask: Mask };
  readonly #isNested: boolean;
  readonly #tails = new Tails();
  /** Sets this run's groups apart from those of another splat in the same job. */
  readonly #key = `splat.${randomBytes(3).toString("hex")}`;
  #groups = 0;
  readonly #sideBySide = new Set<PlannedStep>();
  /** The streams on which a step has left a line without its end. */
  readonly #midLine = new Set<OutputStream>();
  /** What splat has to say waits here while a step's kept output is written. */
  #waiting?: string[];

  constructor(view: CiView) {
    this.#view = { ...view, mask: (text) => text };
    this.#isNested = Boolean(view.env.SPLAT_STEP);
    const mayFold = !this.#isNested || view.engine.nestsGroups;
    this.folding = {
      open: mayFold ? (step) => this.#open(step) : undefined,
      prefix: (text) => defuse(oneLine(text)),
      command: view.engine.command,
    };
  }

  /** Writes splat's own words, of which the CI takes none for a command. */
  readonly say = (text: string): void => this.#tell(defuse(text));

  readonly listener = (event: RunEvent): void => {
    this.#tails.hear(event);
    if (event.type === "run-started") this.#view.mask = event.mask;
    if (event.type === "step-started" && !event.alone) this.#sideBySide.add(event.step);
    if (event.type === "step-output" && !this.#sideBySide.has(event.step)) {
      const stream = this.#view[event.stream];
      if (event.bytes.at(-1) === LINE_FEED) this.#midLine.delete(stream);
      else this.#midLine.add(stream);
    }
    if (event.type === "step-ended") this.#tell(this.#failure(event.step, event.result));
    if (event.type === "warning") this.#tell(annotateProblems([event.problem], this.#view));
    if (event.type === "run-ended") this.#summarise(() => jobSummary(event.result, this.#view.mask));
  };

  #open(step: PlannedStep): () => void {
    const { engine, mask, stdout, stderr } = this.#view;
    this.#groups += 1;
    const key = `${this.#key}.${this.#groups}`;
    this.#write(stdout, engine.startGroup(defuse(oneLine(mask(step.id))), key));
    if (this.#sideBySide.has(step)) this.#waiting = [];
    return () => {
      // Its output is never seen, so how that ends is not known.
      if (step.policy.interactive) this.#midLine.add(stdout).add(stderr);
      this.#write(stderr, "");
      this.#write(stdout, engine.endGroup(key));
      const waiting = this.#waiting ?? [];
      this.#waiting = undefined;
      this.#tell(waiting.join(""));
    };
  }

  #failure(step: PlannedStep, result: StepResult): string {
    if (result.status !== "failed") return "";
    const { allowed, problems = [], reason } = result;
    const title = `${step.id} ${allowed ? "failed, which is allowed" : "failed"}`;
    const details = problems.flatMap(({ message, hint }) => (hint ? [message, hint] : [message]));
    const output = this.#tails.lastLines(step.id, QUOTED).map((line) => line.replaceAll("\t", "  "));
    const remark: Remark = {
      severity: allowed ? "warning" : "error",
      title,
      lines: [`${step.id} ${reason}`, ...details, ...output],
      at: problems[0]?.at ?? step.at,
    };
    return annotate(remark, this.#view) || this.#standOut(remark);
  }

  /** Where there are no annotations, a failure is told in colour, outside its collapsed group. */
  #standOut({ severity, lines }: Remark): string {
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

  #tell(text: string): void {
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
