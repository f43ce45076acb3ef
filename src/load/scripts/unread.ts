import type { Declaration } from "../../model/declaration.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { OpenHelper } from "./cache.ts";
import { LARGEST_PARSED, OPENING } from "./source.ts";

const TOO_LARGE = `is too large (over ${LARGEST_PARSED / 1024} KiB)`;
const HINT = `Declare its parameters under "params", in an entry or in a header within the first ${OPENING / 1024} KiB.`;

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
    const cause = script.hasBinary ? "holds binary data" : TOO_LARGE;
    const message = `this file ${cause} and is not read to its end, so values that it uses may not reach it`;
    return warning(message, { at: { file }, hint: HINT, wantsParams: true, showOnRun: true });
  });
}
