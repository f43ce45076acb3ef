import type { YAMLError } from "yaml";
import { error, type Place, type Problem } from "../../model/problem.ts";

export const QUOTE_IT = "If the value is text, put it in quotes.";

type Fault = [message: string, hint: string];

const TAB: Fault = ["a tab is used to indent", "Indent with spaces."];

/** In our own words, because the library's messages quote the source. */
const FAULTS: Partial<Record<YAMLError["code"], Fault>> = {
  TAB_AS_INDENT: TAB,
  BAD_INDENT: [
    "the indentation is wrong, or a bracket is not closed",
    "Start the items of one mapping or list in one column, and close each [ and {.",
  ],
  BAD_DQ_ESCAPE: [
    "a backslash in double quotes is not a valid escape",
    "Use single quotes, or double the backslash.",
  ],
  BAD_SCALAR_START: ["a value cannot start with this character", QUOTE_IT],
  BLOCK_AS_IMPLICIT_KEY: [
    'a value contains ": ", or the next line is indented too far',
    "Put the value in quotes, or line up the keys.",
  ],
  MULTILINE_IMPLICIT_KEY: ['a line has no ": " after its key', "Write key: value, with a space."],
  MISSING_CHAR: [
    'a closing quote, a comma, a "-" or a ": " is missing',
    "Check the quotes and the indentation. Inside [ ] and { }, put text with a ${reference} in quotes.",
  ],
  UNEXPECTED_TOKEN: [
    "unexpected text",
    "Check the indentation. Text with { } [ ] or quotes in it needs quotes around all of it.",
  ],
  TAG_RESOLVE_FAILED: ['a value that starts with "!" is a tag', QUOTE_IT],
};

/** Mistakes that are hard to see, and that the library reports as something else. */
const COMMON_MISTAKES: [line: RegExp, fault: Fault][] = [
  [/^ *\t/, TAB],
  [/(^ *|[:-])[^\S \t]/, ["the line has a no-break space, or another unusual one", "Use plain spaces."]],
  [/^(<{7}|={7}|>{7})/, ["the file has merge conflict markers", "Resolve the conflict."]],
  [/^[^:]*：/, ["a key ends in a full-width colon", 'Write ": ".']],
  [/^```/, ["the file has a Markdown code fence", "Remove the lines that start with ```."]],
];

export function syntaxProblem(code: YAMLError["code"], at: Place, line: string): Problem {
  const mistake = COMMON_MISTAKES.find(([pattern]) => pattern.test(line))?.[1];
  const [message, hint] = mistake ?? FAULTS[code] ?? [code.toLowerCase().replaceAll("_", " "), QUOTE_IT];
  return error(`invalid YAML: ${message}`, { at, hint, unquotable: true });
}
