import { isAbsolute, relative, sep } from "node:path";

/** A position in a file. `file` is absolute; lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

export interface Located<T> {
  value: T;
  at: Place;
}

/** An error or warning for the user: one sentence, its position, and a hint on how to fix it. */
export interface Problem {
  severity: "error" | "warning";
  message: string;
  hint?: string;
  at?: Place;
  step?: string;
  /** @internal The key of the name whose value is at fault. */
  about?: string;
  /** @internal The only problem is that this name has no value, so a prompt could solve it. */
  missing?: boolean;
  /** @internal Only this machine has the problem, so it does not stop an export. */
  isLocal?: boolean;
  /** @internal Part of a script could not be read. Declaring `params` in an entry silences the warning. */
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

/** Returns the result of `work`, or undefined if it throws a SplatError. */
export function ignoreUserError<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof SplatError) return undefined;
    throw thrown;
  }
}

/** Runs `attempt`, and adds the problems that it throws to `problems`, so that the work goes on. */
export function collectProblems<T>(problems: Problem[], attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (thrown) {
    if (!(thrown instanceof SplatError)) throw thrown;
    for (const problem of thrown.problems) problems.push(problem);
    return undefined;
  }
}

/** Turns an offset in a text into a file, line and column. */
export type Locate = (offset: number) => Required<Place>;

export function locator(text: string, file: string): Locate {
  const starts = [0];
  for (let end = text.indexOf("\n"); end !== -1; end = text.indexOf("\n", end + 1)) starts.push(end + 1);
  return (offset) => {
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { file, line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}

export function maskProblem(problem: Problem, mask: (text: string) => string): Problem {
  const hint = problem.hint === undefined ? {} : { hint: mask(problem.hint) };
  return { ...problem, message: mask(problem.message), ...hint };
}
