import type { Mask } from "../../model/events.ts";
import { type Place, type Problem, showPath } from "../../model/problem.ts";
import type { Environment } from "../../model/world.ts";
import { groupProblems, showSteps } from "../problems.ts";
import { oneLine } from "../text.ts";

/** What a CI shows beside a file, and on the page of the job. */
interface Annotation {
  severity: Problem["severity"];
  /** It may have several lines. */
  message: string;
  title?: string;
  file?: string;
  line?: number;
  column?: number;
}

/** One CI engine's log syntax. Every text that it returns ends in a line break. */
export interface CiEngine {
  /** The variable that names the checkout, which annotation paths are relative to. */
  checkout: string;
  /** The variable that names a Markdown file for the page of the job. */
  summary?: string;
  nestsGroups: boolean;
  /** Matches a step's own log command, which an `[id]` prefix would turn into plain text. */
  command?: RegExp;
  /** `title` is one line, and `key` is made of letters, digits and dots. */
  startGroup(title: string, key: string): string;
  endGroup(key: string): string;
  /** Left out where the CI has none. */
  annotate?(annotation: Annotation): string;
}

const GITHUB: CiEngine = {
  checkout: "GITHUB_WORKSPACE",
  summary: "GITHUB_STEP_SUMMARY",
  nestsGroups: false,
  // As plain text, `::add-mask::` would print the secret that it is meant to hide.
  command: /[ \t]*::(?!(end)?group\b)[\w-]+(::| )/iy,
  startGroup: (title) => `::group::${percent(title, /%/g)}\n`,
  endGroup: () => "::endgroup::\n",
  annotate({ severity, message, title, file, line, column }) {
    const properties = assignments({ file, line, col: column, title }, (text) => percent(text, /[%\r\n:,]/g));
    return `::${severity} ${properties.join(",")}::${percent(message, /[%\r\n]/g)}\n`;
  },
};

const ERASE_LINE = "\x1b[0K";
const seconds = () => Math.floor(Date.now() / 1000);

const GITLAB: CiEngine = {
  checkout: "CI_PROJECT_DIR",
  nestsGroups: true,
  command: /(\p{Cc}\[0K)?section_(start|end):\d/uy,
  startGroup: (title, key) =>
    `${ERASE_LINE}section_start:${seconds()}:${key}[collapsed=true]\r${ERASE_LINE}${title}\n`,
  endGroup: (key) => `${ERASE_LINE}section_end:${seconds()}:${key}\r${ERASE_LINE}\n`,
};

const AZURE: CiEngine = {
  checkout: "BUILD_SOURCESDIRECTORY",
  nestsGroups: false,
  startGroup: (title) => `##[group]${title}\n`,
  endGroup: () => "##[endgroup]\n",
  annotate({ severity, message, file, line, column }) {
    const properties = assignments(
      { type: severity, sourcepath: file, linenumber: line, columnnumber: column },
      (text) => percent(text.replaceAll("%", "%AZP25"), /[\r\n;\]]/g),
    );
    const text = percent(message.replaceAll("%", "%AZP25"), /[\r\n]/g);
    return `##vso[task.logissue ${properties.join(";")};]${text}\n`;
  },
};

/** The CI that reads this process's output, unless `SPLAT_CI_LOG` asks for a plain log. */
export function detectCiEngine(env: Environment): CiEngine | undefined {
  if (/^(false|0|no|off)$/i.test(env.SPLAT_CI_LOG ?? "")) return undefined;
  const isSet = (variable: string) => /^(true|1)$/i.test(env[variable] ?? "");
  if (isSet("GITHUB_ACTIONS")) return GITHUB;
  if (isSet("GITLAB_CI")) return GITLAB;
  return isSet("TF_BUILD") ? AZURE : undefined;
}

/** Escapes what a CI would read as a log command: `::` at the start of a line, and `##[` or `##vso[` anywhere. */
export function escapeLogCommands(text: string): string {
  return text.replace(/##(vso)?\[/gi, "##$1 [").replace(/^([^\S\r\n]*):(?=:)/gm, "$1: ");
}

function percent(text: string, special: RegExp): string {
  const code = (character: string) => character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  return text.replace(special, (character) => `%${code(character)}`);
}

function assignments(
  properties: Record<string, string | number | undefined>,
  encode: (text: string) => string,
): string[] {
  return Object.entries(properties).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encode(String(value))}`,
  );
}

export interface AnnotationView {
  engine: CiEngine;
  env: Environment;
  root: string;
  mask?: Mask;
}

export interface AnnotationText {
  severity: Problem["severity"];
  title: string;
  lines: readonly string[];
  at?: Place;
}

/** Formats an annotation as a CI log command. Empty if the CI has no annotations. */
export function annotate({ severity, title, lines, at }: AnnotationText, view: AnnotationView): string {
  const { engine, env, root, mask = (text) => text } = view;
  const safe = (text: string) => escapeLogCommands(oneLine(mask(text)));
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
