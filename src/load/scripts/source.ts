import { readFileSync } from "node:fs";
import type { Declaration } from "../../model/declaration.ts";
import { type Problem, warning } from "../../model/problem.ts";
import { type Decoded, decode, withLineFeeds } from "../../util/decode.ts";
import { readPrefix } from "../formats/read-file.ts";

const LARGEST_PARSED = 512 * 1024;
export const OPENING = 64 * 1024;

export interface ScriptText {
  saved: Decoded;
  /** With `\n` line ends, and without any binary data that follows the script. */
  text: string;
  partial: boolean;
  hasBinary: boolean;
}

/** Throws system errors. */
export function readScriptText(path: string): ScriptText {
  const bytes = readPrefix(path, LARGEST_PARSED + 1);
  const large = bytes.length > LARGEST_PARSED;
  // Cut at a line end, so that half a character does not change the encoding.
  const { text: all, encoding } = decode(
    large ? bytes.subarray(0, bytes.lastIndexOf("\n", OPENING) + 1) : bytes,
  );
  const binary = all.indexOf("\0");
  const hasBinary = binary !== -1;
  const text = hasBinary ? all.slice(0, all.lastIndexOf("\n", binary) + 1) : all;
  return { saved: { text, encoding }, text: withLineFeeds(text), partial: large || hasBinary, hasBinary };
}

export function readWholeText(path: string): string {
  return withLineFeeds(decode(readFileSync(path)).text);
}

const TOO_LARGE = `is too large (over ${LARGEST_PARSED / 1024} KiB)`;
const HINT = `Declare the parameters under "params", in an entry or in a header within the first ${OPENING / 1024} KiB.`;

/** Warnings, shown on every run of the step, that code which may read values was not parsed. */
export function warnOfUnreadCode(
  path: string,
  language: string | undefined,
  { style, helpers = [] }: Declaration,
  open: OpenHelper,
): Problem[] {
  // A param() block comes first, so the opening of the file holds all of it.
  if (language === undefined || (language === "powershell" && style === "named")) return [];
  // Only a shell's helpers declare parameters.
  const files = language === "shell" ? [path, ...helpers] : [path];
  return files.flatMap((file) => {
    const script = open(file);
    // An installer's script ends where its binary payload begins.
    const isComplete = !script?.partial || (script.hasBinary && language === "shell");
    if (isComplete) return [];
    const cause = script.hasBinary ? "contains binary data" : TOO_LARGE;
    const message = `this file ${cause} and is not read to its end, so values that it uses may not reach it`;
    return warning(message, { at: { file }, hint: HINT, wantsParams: true, showOnRun: true });
  });
}

export type OpenHelper = (path: string) => ScriptText | undefined;
