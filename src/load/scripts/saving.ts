import { posix } from "node:path";
import { error, type Problem, warning } from "../../model/problem.ts";
import type { ScriptProgram } from "../../model/tree.ts";
import type { Decoded } from "../files/decode.ts";
import type { ScriptText } from "./source.ts";

const SAVED_AS = {
  "utf-8": "UTF-8",
  "utf-8-marked": "UTF-8 with a byte-order mark (BOM)",
  "utf-16": "UTF-16",
  "utf-32": "UTF-32",
  "windows-1252": "Windows-1252",
};

/** A shell gets the text as one argument. */
const LONGEST_SHELL_TEXT = 120 * 1024;
const DECLARES_ENCODING = /^(?:[ \t]*(?:#.*)?\n)?[ \t]*#.*coding[:=][ \t]*(?!utf-?8)[\w.-]/i;

interface Saving {
  /** The text for the interpreter to run in place of the file. */
  decoded?: string;
  problems: Problem[];
}

/** What it takes for a script's interpreter to read it as splat does, however it was saved. */
export function savingOf(script: ScriptText, program: ScriptProgram): Saving {
  const { saved, text } = script;
  const at = { file: program.path };
  const hint = "Save it as UTF-8.";
  if (saved.encoding === "utf-32") {
    return { problems: [error("the script is saved as UTF-32, which splat cannot read", { at, hint })] };
  }
  const problems = program.language === "shell" ? lineEndProblems(saved, program.path) : [];
  if (!isMisread(script, program)) return { problems };
  const obstacle = whyNotDecoded(script, program);
  if (obstacle === undefined) return { decoded: text, problems };

  const message = `the script is saved as ${SAVED_AS[saved.encoding]}, which its interpreter misreads, and ${obstacle}`;
  const problem = runsAnyway(saved, program) ? warning : error;
  return { problems: [...problems, problem(message, { at, hint: "Save it as UTF-8 with no mark." })] };
}

function isMisread({ saved: { encoding }, text }: ScriptText, { language }: ScriptProgram): boolean {
  if (language === "shell") return encoding !== "utf-8";
  if (language === "powershell") return encoding === "windows-1252";
  if (language !== "python") return false;
  return encoding === "utf-16" || (encoding === "windows-1252" && !DECLARES_ENCODING.test(text));
}

/** Why the decoded text would not behave as the same script does in UTF-8. */
function whyNotDecoded({ text, partial }: ScriptText, program: ScriptProgram): string | undefined {
  const { language, interpreter = [] } = program;
  if (partial || (language === "shell" && Buffer.byteLength(text) > LONGEST_SHELL_TEXT)) {
    return "it is too large to be decoded, or holds binary data";
  }
  if (language === "powershell") return undefined;
  const ownFile = language === "shell" ? /\bBASH_SOURCE\b/ : /\b(multiprocessing|ProcessPoolExecutor)\b/;
  const [use] = ownFile.exec(text) ?? [];
  if (use) return `it uses ${use}, which needs the file itself`;
  const launcher = interpreter.map((word) => posix.basename(word)).find((name) => /^(uv|pipx)$/.test(name));
  return launcher && `${launcher} needs the file itself`;
}

/** These run alone too, with their accents garbled or after one complaint. */
function runsAnyway({ text, encoding }: Decoded, { language }: ScriptProgram): boolean {
  if (encoding !== "utf-8-marked") return encoding === "windows-1252" && language !== "python";
  // Where the first line only comments, the shell carries on, unless it was told to stop.
  return /^(#|\r?\n)/.test(text) && !/^#!.* -\w*e/.test(text);
}

function lineEndProblems({ text }: Decoded, file: string): Problem[] {
  const returned = text.indexOf(text.includes("\n") ? "\r\n" : "\r");
  if (returned === -1) return [];
  const ends = text.includes("\n") ? "Windows line ends (CRLF)" : "old Mac line ends (CR)";
  const at = { file, line: text.slice(0, returned).split("\n").length };
  const hint = 'Save it with LF line ends. The line "*.sh text eol=lf" in .gitattributes keeps them so.';
  return [error(`the script has ${ends}, which a shell takes for part of each command`, { at, hint })];
}
