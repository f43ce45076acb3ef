import { isAbsolute, relative, sep } from "node:path";

/** A spot in a file. `file` is absolute; lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

export interface Located<T> {
  value: T;
  at: Place;
}

/** Something wrong, as one sentence, with where it stands and how to mend it. */
export interface Problem {
  severity: "error" | "warning";
  message: string;
  hint?: string;
  at?: Place;
  step?: string;
  /** @internal The key of the name whose value is at fault. */
  about?: string;
  /** @internal Nothing is wrong but that this name has no value, which somebody could still give. */
  missing?: boolean;
  /** @internal A part of a script could not be read, which an entry that declares parameters makes good. */
  wantsParams?: boolean;
  /** @internal A warning about a script that a run shows too, and not only `--check`. */
  showOnRun?: boolean;
  /** @internal The line at `at` may hold a secret, so no report quotes it. */
  unquotable?: boolean;
}

export type ProblemDetails = Omit<Problem, "severity" | "message">;

export function error(message: string, details: ProblemDetails = {}): Problem {
  return { severity: "error", message, ...details };
}

export function warning(message: string, details: ProblemDetails = {}): Problem {
  return { severity: "warning", message, ...details };
}

export function isError(problem: Problem): boolean {
  return problem.severity === "error";
}

/** A mistake in the command line, a file or the plan. Nothing has run. */
export class SplatError extends Error {
  override name = "SplatError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems.map(describe).join("\n"));
    this.problems = problems;
  }
}

function describe({ at, step, message, hint }: Problem): string {
  const sentence = [at && showPlace(at), step, message].filter(Boolean).join(": ");
  return hint ? `${sentence}. ${hint}` : sentence;
}

const PLAIN_PARTS = /^(?:\/[^./][^/]*)+$/;

/** A path as reports show it: from the root where it lies inside, with forward slashes. */
export function showPath(path: string, root: string): string {
  // A dry run shows a path for every value, and `relative` is slow.
  const below = path.slice(root.length);
  if (sep === "/" && path.startsWith(root) && PLAIN_PARTS.test(below)) return below.slice(1);
  const fromRoot = relative(root, path);
  const outside = fromRoot === ".." || fromRoot.startsWith(`..${sep}`) || isAbsolute(fromRoot);
  return outside ? path : fromRoot.replaceAll(sep, "/") || ".";
}

export function showPlace(at: Place, root?: string): string {
  const file = root === undefined ? at.file : showPath(at.file, root);
  return at.line === undefined ? file : `${file}:${at.line}`;
}

/** The result of some work, or undefined where it throws a SplatError. */
export function unlessMistaken<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof SplatError) return undefined;
    throw thrown;
  }
}
