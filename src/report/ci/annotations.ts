import type { Mask } from "../../model/events.ts";
import { type Place, type Problem, showPath } from "../../model/problem.ts";
import type { Environment } from "../../model/world.ts";
import { groupProblems, showSteps } from "../problems.ts";
import { oneLine } from "../text.ts";
import { defuse, type Engine } from "./engines.ts";

export interface AnnotationView {
  engine: Engine;
  env: Environment;
  root: string;
  mask?: Mask;
}

export interface Remark {
  severity: Problem["severity"];
  title: string;
  lines: readonly string[];
  at?: Place;
}

/** One command to the CI, or nothing where it has no annotations. */
export function annotate({ severity, title, lines, at }: Remark, view: AnnotationView): string {
  const { engine, env, root, mask = (text) => text } = view;
  const safe = (text: string) => defuse(oneLine(mask(text)));
  const file = at && safe(showPath(at.file, env[engine.checkout] || root));
  const message = lines.map(safe).join("\n");
  return engine.annotate?.({ ...at, severity, title: safe(title), message, file }) ?? "";
}

export function annotateProblems(problems: readonly Problem[], view: AnnotationView): string {
  const annotations = groupProblems(problems).map(({ problem, steps }) => {
    const { severity, message, hint, at } = problem;
    const sentence = steps.length > 0 ? `${showSteps(steps)}: ${message}` : message;
    return annotate({ severity, title: "splat", lines: hint ? [sentence, hint] : [sentence], at }, view);
  });
  return annotations.join("");
}
