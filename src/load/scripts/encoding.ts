import { posix } from "node:path";
import { error, type Problem, warning } from "../../model/problem.ts";
import type { ScriptProgram } from "../../model/tree.ts";
import type { Decoded } from "../../util/decode.ts";
import { readWholeText, type ScriptText } from "./source.ts";

const SAVED_AS = {
  "utf-8": "UTF-8",
  "utf-8-marked": "UTF-8 with a byte-order mark (BOM)",
  "utf-16": "UTF-16",
  "utf-16-unmarked": "UTF-16",
  "utf-32": "UTF-32",
  "code-page": "a Windows code page such as Windows-1252",
};

/** In the script's own text, this is the same as `$0`. */
const OWN_SOURCE = /(?<!\\)\$(?:(\{)BASH_SOURCE(?:\[0\]|(?![\w[]))|BASH_SOURCE\b)/g;
const QUOTED_HERE_DOCUMENT = /<<-?[ \t]*['"\\]/;
const DECLARES_ENCODING = /^(?:[ \t]*(?:#.*)?\n)?[ \t]*#.*coding[:=][ \t]*(?!utf-?8)[\w.-]/i;
const SAVE_PLAIN = "Save the file as UTF-8 without a BOM.";

type SavedFile = Pick<ScriptProgram, "path" | "language">;

interface EncodingResult {
  /** The text for the interpreter to run in place of the file. */
  decoded?: string;
  problems: Problem[];
}

/** Checks a script's encoding and line ends, and decodes it if its interpreter would misread it. */
export function checkEncoding(script: ScriptText, program: ScriptProgram): EncodingResult {
  const { saved } = script;
  const at = { file: program.path };
  const hint = "Save the file as UTF-8.";
  if (saved.encoding === "utf-32") {
    return { problems: [error("the script is saved as UTF-32, which splat cannot read", { at, hint })] };
  }
  const problems = program.language === "shell" ? lineEndProblems(saved, program.path) : [];
  if (!isMisread(script, program)) return { problems };
  const whole = script.partial ? readWholeText(program.path) : script.text;
  // A shell that is given a script as text has no BASH_SOURCE.
  const isRespelled = program.language === "shell" && !QUOTED_HERE_DOCUMENT.test(whole);
  const decoded = isRespelled ? whole.replace(OWN_SOURCE, (_, brace = "") => `$${brace}0`) : whole;
  const reason = whyNotDecoded(decoded, program);
  if (reason === undefined) return { decoded, problems };

  const message = `the script is saved as ${SAVED_AS[saved.encoding]}, which its interpreter misreads, and ${reason}`;
  const problem = runsAnyway(saved, program) ? warning : error;
  return { problems: [...problems, problem(message, { at, hint: SAVE_PLAIN })] };
}

/** Warns of a helper's encoding. The interpreter opens a helper itself, so splat cannot decode it. */
export function helperProblems(helper: ScriptText | undefined, file: SavedFile): Problem[] {
  if (!helper) return [];
  const { saved } = helper;
  const problems = file.language === "shell" ? lineEndProblems(saved, file.path) : [];
  if (isMisread(helper, file)) {
    const message = `this helper is saved as ${SAVED_AS[saved.encoding]}, which its interpreter misreads`;
    problems.push(warning(message, { at: { file: file.path }, hint: SAVE_PLAIN }));
  }
  return problems.map((problem) => ({ ...problem, severity: "warning" }));
}

function isMisread({ saved: { encoding }, text }: ScriptText, { language }: SavedFile): boolean {
  if (language === "shell") return encoding !== "utf-8";
  if (language === "powershell") return encoding === "code-page" || encoding === "utf-16-unmarked";
  if (language !== "python") return false;
  return encoding.startsWith("utf-16") || (encoding === "code-page" && !DECLARES_ENCODING.test(text));
}

/** Why the decoded text would not behave as the same script does in UTF-8. */
function whyNotDecoded(text: string, { language, interpreter = [] }: ScriptProgram): string | undefined {
  if (text.includes("\0")) return "it contains binary data";
  if (language === "shell" && /\bBASH_SOURCE\b/.test(text))
    return "its use of BASH_SOURCE needs the file itself";
  const launcher = interpreter.map((word) => posix.basename(word)).find((name) => /^(uv|pipx)$/.test(name));
  return launcher && `${launcher} needs the file itself`;
}

/** These encodings also run without splat, with garbled accents or after one error message. */
function runsAnyway({ text, encoding }: Decoded, { language }: ScriptProgram): boolean {
  if (encoding !== "utf-8-marked") return encoding === "code-page" && language !== "python";
  // The mark breaks only the first line. If that is a comment, the shell continues, unless it has `-e`.
  return /^(#|\r?\n)/.test(text) && !/^#!.* -\w*e/.test(text);
}

function lineEndProblems({ text }: Decoded, file: string): Problem[] {
  const returned = text.indexOf(text.includes("\n") ? "\r\n" : "\r");
  if (returned === -1) return [];
  const ends = text.includes("\n") ? "Windows line endings (CRLF)" : "old Mac line endings (CR)";
  const at = { file, line: text.slice(0, returned).split("\n").length };
  const hint =
    'Save the script with LF line endings, and add "*.sh text eol=lf" to .gitattributes to keep them.';
  return [error(`the script has ${ends}, which a shell reads as part of each command`, { at, hint })];
}
