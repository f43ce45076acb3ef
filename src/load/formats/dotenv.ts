import type { DotenvLine } from "../../model/dotenv.ts";
import { error, locator, type Problem, SplatError } from "../../model/problem.ts";
import { HeapBudget } from "./heap-budget.ts";
import { MAX_SYNTAX_ERRORS, readText } from "./read-file.ts";

const NOTHING = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
/** docker compose reads a name alone as "inherit it", which needs nothing done. */
const BARE_NAME = /[ \t]*(?:export[ \t]+)?[A-Za-z_][\w.-]*[ \t]*(?:[ \t]#[^\n]*)?(?:\n|$)/y;
/** `NAME: value` or `NAME=value`. The space may be left out, but `A:B=c` sets `A:B`, and a URL sets nothing. */
const NAME = /([ \t]*(?:export[ \t]+)?[\w.-]+)[ \t]*:(?=\s|(?!\/\/)[^=\n]*(?:\n|$))|([^=\n]*)=/y;
/** A whole line in single quotes that has `\'` in it. */
const WITH_APOSTROPHES = /((?:\\'|[^'\n])*)'[ \t]*(?:#[^\n]*)?(?:\n|$)/y;
const OPENING_QUOTE = /[ \t]*(["'`])/y;
/** In `"C:\temp\new"` nobody means a tab and a line break. */
const WINDOWS_PATH = /^[A-Z]:\\[^\\]/;
const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\" }));

/**
 * The lines of a `.env` file, in which nothing is expanded. Throws a SplatError.
 * Libraries for this format skip a line that they cannot read, and tell no line numbers.
 */
export function readAssignments(path: string): DotenvLine[] {
  const text = readText(path);
  const locate = locator(text, path);
  const assignments: DotenvLine[] = [];
  const problems: Problem[] = [];
  const budget = new HeapBudget();
  for (let start = 0; start < text.length && problems.length < MAX_SYNTAX_ERRORS; ) {
    const line = readLine(text, start);
    if (line.fault)
      problems.push(
        error(line.fault, { at: locate(start), unquotable: true, hint: 'Write NAME=value or NAME="value".' }),
      );
    if (line.assigns && budget.take("name")) {
      assignments.push({ ...line.assigns, at: locate(start) });
    }
    start = line.end;
  }
  if (problems.length > 0) throw new SplatError(problems);
  budget.check(path);
  return assignments;
}

/** Like `readAssignments`, where each name must suit a variable. */
export function readDotenv(path: string): DotenvLine[] {
  const assignments = readAssignments(path);
  const problems = assignments
    .filter(({ key }) => !/^[\p{L}\p{N}_.():-]+$/u.test(key))
    .map(({ at }) => {
      const hint = "Use letters, digits and _, with no space or invisible character.";
      return error('the text before "=" is not a valid variable name', { at, hint, unquotable: true });
    });
  if (problems.length > 0) throw new SplatError(problems);
  return assignments;
}

interface Line {
  end: number;
  assigns?: Omit<DotenvLine, "at">;
  fault?: string;
}

function readLine(text: string, start: number): Line {
  const nothing = matchAt(NOTHING, text, start) ?? matchAt(BARE_NAME, text, start);
  if (nothing) return { end: start + nothing[0].length };
  const name = matchAt(NAME, text, start);
  if (!name) return { end: nextLine(text, start), fault: "this line is not NAME=value" };

  const key = (name[1] ?? name[2] ?? "").trim().replace(/^export[ \t]+/, "");
  const valueStart = start + name[0].length;
  const opening = matchAt(OPENING_QUOTE, text, valueStart);
  if (opening) return readQuoted(text, valueStart + opening[0].length, key);
  const end = nextLine(text, valueStart);
  const [written = ""] = text.slice(valueStart, end).split(/[ \t]#/, 1);
  const value = written.trim();
  return { end, assigns: { key, value, template: templateOf(value) } };
}

function readQuoted(text: string, start: number, key: string): Line {
  const quote = text[start - 1];
  let close = start;
  while (close < text.length && text[close] !== quote) close += quote === '"' && text[close] === "\\" ? 2 : 1;
  if (close >= text.length) return { end: text.length, fault: `this value has no closing ${quote}` };

  const end = nextLine(text, close);
  if (!matchAt(NOTHING, text, close + 1)) {
    const escaped = quote === "'" ? matchAt(WITH_APOSTROPHES, text, start)?.[1] : undefined;
    if (escaped === undefined) return { end, fault: "this value has text after its closing quote" };
    return { end, assigns: { key, value: escaped.replaceAll("\\'", "'") } };
  }
  const body = text.slice(start, close);
  if (quote === "'") return { end, assigns: { key, value: body } };
  if (quote === "`" || WINDOWS_PATH.test(body))
    return { end, assigns: { key, value: body, template: templateOf(body) } };
  const decode = (dollar: string) =>
    body.replace(/\\(.)/g, (written, code) => (code === "$" ? dollar : (ESCAPES.get(code) ?? written)));
  return { end, assigns: { key, value: decode("$"), template: decode("$$") } };
}

/** For a value whose only escape is `\$`. In `C:\apps\${NAME}`, that is no escape either. */
function templateOf(value: string): string {
  return WINDOWS_PATH.test(value) ? value : value.split("\\$").join("$$");
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function nextLine(text: string, offset: number): number {
  return text.indexOf("\n", offset) + 1 || text.length;
}
