import { error, type Problem, warning } from "../../model/problem.ts";
import { type Decoded, decode, withLineFeeds } from "../files/decode.ts";
import { readOpening } from "../files/disk.ts";

const LARGEST_PARSED = 512 * 1024;
const OPENING = 64 * 1024;

export interface ScriptText {
  saved: Decoded;
  /** With `\n` line ends, and without any binary data that follows the script. */
  text: string;
  partial: boolean;
}

/** Throws what the system does. */
export function readScriptText(path: string): ScriptText {
  const bytes = readOpening(path, LARGEST_PARSED + 1);
  const large = bytes.length > LARGEST_PARSED;
  // Cut at a line end, so that half a character does not change the encoding.
  const { text: all, encoding } = decode(
    large ? bytes.subarray(0, bytes.lastIndexOf("\n", OPENING) + 1) : bytes,
  );
  const binary = all.indexOf("\0");
  const text = binary === -1 ? all : all.slice(0, all.lastIndexOf("\n", binary) + 1);
  return { saved: { text, encoding }, text: withLineFeeds(text), partial: large || binary !== -1 };
}

/** What about the way a script was saved would make its interpreter misread it. */
export function savingProblems(saved: Decoded, file: string, language?: string): Problem[] {
  const { encoding } = saved;
  const shell = language === "shell";
  if (encoding === "utf-32" || (shell && encoding === "utf-16")) {
    const reader = shell ? "a shell" : "splat";
    const message = `the script is saved as ${encoding.toUpperCase()}, which ${reader} cannot read`;
    return [error(message, { at: { file }, hint: "Save it as UTF-8." })];
  }
  if (language === "powershell" && encoding === "windows-1252") {
    const message = "the script is saved as Windows-1252, whose accented letters PowerShell 7 garbles";
    return [
      warning(message, { at: { file }, hint: "Save it as UTF-8 with a mark, which every PowerShell reads." }),
    ];
  }
  return shell ? [...markProblems(saved, file), ...lineEndProblems(saved, file)] : [];
}

function markProblems({ text, encoding }: Decoded, file: string): Problem[] {
  if (encoding !== "utf-8-marked") return [];
  const message = "the script starts with a byte-order mark (BOM), which a shell takes for part of a command";
  // Where the first line only comments, the shell complains and carries on, unless it was told to stop.
  const harmless = /^(#|\r?\n)/.test(text) && !/^#!.* -\w*e/.test(text);
  const problem = harmless ? warning : error;
  return [problem(message, { at: { file, line: 1 }, hint: "Save it as UTF-8 without the mark." })];
}

function lineEndProblems({ text }: Decoded, file: string): Problem[] {
  const returned = text.indexOf(text.includes("\n") ? "\r\n" : "\r");
  if (returned === -1) return [];
  const ends = text.includes("\n") ? "Windows line ends (CRLF)" : "old Mac line ends (CR)";
  const at = { file, line: text.slice(0, returned).split("\n").length };
  const hint = 'Save it with LF line ends. The line "*.sh text eol=lf" in .gitattributes keeps them so.';
  return [error(`the script has ${ends}, which a shell takes for part of each command`, { at, hint })];
}
