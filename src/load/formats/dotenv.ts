import { error, locator, type Place, type Problem, SplatError } from "../../model/problem.ts";
import { HeapBudget } from "./heap-budget.ts";
import { MAX_SYNTAX_ERRORS, readText } from "./read-file.ts";

interface Assignment {
  key: string;
  value: string;
  at: Place;
}

const NOTHING = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /([^=\n]*)=/y;
const OPENING_QUOTE = /[ \t]*(["'`])/y;
/** In `"C:\temp\new"` nobody means a tab and a line break. */
const WINDOWS_PATH = /^[A-Z]:\\[^\\]/;
const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" }));

/**
 * The lines of a `.env` file, in which nothing is expanded. Throws a SplatError.
 * Libraries for this format skip a line that they cannot read, and tell no line numbers.
 */
export function readAssignments(path: string): Assignment[] {
  const text = readText(path);
  const locate = locator(text, path);
  const assignments: Assignment[] = [];
  const problems: Problem[] = [];
  const budget = new HeapBudget();
  for (let start = 0; start < text.length && problems.length < MAX_SYNTAX_ERRORS; ) {
    const line = readLine(text, start);
    if (line.fault) problems.push(error(line.fault, { at: locate(start), unquotable: true }));
    if (line.assigns && budget.take("name")) {
      assignments.push({ key: line.assigns.variable, value: line.assigns.value, at: locate(start) });
    }
    start = line.end;
  }
  if (problems.length > 0) throw new SplatError(problems);
  budget.check(path);
  return assignments;
}

/** As in a shell, the last line for a variable wins. */
export function readDotenv(path: string): Map<string, string> {
  const assignments = readAssignments(path);
  const problems = assignments
    .filter(({ key }) => !/^[\p{L}\p{N}_.():-]+$/u.test(key))
    .map(({ at }) => {
      const hint = "Use letters, digits and _, with no space or invisible character.";
      return error('what stands before "=" is not the name of a variable', { at, hint, unquotable: true });
    });
  if (problems.length > 0) throw new SplatError(problems);
  return new Map(assignments.map(({ key, value }) => [key, value]));
}

interface Line {
  end: number;
  assigns?: { variable: string; value: string };
  fault?: string;
}

function readLine(text: string, start: number): Line {
  const nothing = matchAt(NOTHING, text, start);
  if (nothing) return { end: start + nothing[0].length };
  const name = matchAt(NAME, text, start);
  if (!name) return { end: nextLine(text, start), fault: "this line is not NAME=value" };

  const variable = (name[1] ?? "").trim().replace(/^export[ \t]+/, "");
  const valueStart = start + name[0].length;
  const opening = matchAt(OPENING_QUOTE, text, valueStart);
  if (opening) return readQuoted(text, valueStart + opening[0].length, variable);
  const end = nextLine(text, valueStart);
  const [value = ""] = text.slice(valueStart, end).split(/[ \t]#/, 1);
  return { end, assigns: { variable, value: value.trim() } };
}

function readQuoted(text: string, start: number, variable: string): Line {
  const quote = text[start - 1];
  let close = start;
  while (close < text.length && text[close] !== quote) close += quote === '"' && text[close] === "\\" ? 2 : 1;
  if (close >= text.length) return { end: text.length, fault: `this value has no closing ${quote}` };

  const end = nextLine(text, close);
  if (!matchAt(NOTHING, text, close + 1)) return { end, fault: "this value goes on after its closing quote" };
  const body = text.slice(start, close);
  const hasEscapes = quote === '"' && !WINDOWS_PATH.test(body);
  const value = hasEscapes ? body.replace(/\\(.)/g, (written, code) => ESCAPES.get(code) ?? written) : body;
  return { end, assigns: { variable, value } };
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function nextLine(text: string, offset: number): number {
  return text.indexOf("\n", offset) + 1 || text.length;
}
