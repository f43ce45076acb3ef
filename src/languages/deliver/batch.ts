import type { Invocation } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import { readVariable, type World } from "../../model/world.ts";
import { type DeliveryError, PASS_A_FILE } from "./limits.ts";

const LINE_CHARACTERS = 8191;
/** Inside quotes, cmd.exe still acts on these, and no escape survives the script's own `%1`. */
const UNQUOTABLE = /["%\r\n]/;
const PLAIN_WORD = /^[\w+./:\\-]+$/;

export function isBatch(program: { kind: string; path?: string; interpreter?: string[] }): boolean {
  return !program.interpreter && /\.(cmd|bat)$/i.test(program.path ?? "");
}

export function checkBatchArg(text: string): DeliveryError | undefined {
  if (!UNQUOTABLE.test(text)) return undefined;
  return {
    clause: "has a double quote, a % or a line break, which cmd.exe cannot pass on unchanged",
    hint: "Have the script take it as a variable, with pass: env.",
  };
}

export function invokeBatch(
  path: string,
  args: readonly string[],
  world: World,
  problems: Problem[],
): Invocation {
  if (UNQUOTABLE.test(path)) {
    const hint = "Rename the file or the folder.";
    problems.push(error("cmd.exe cannot start a script whose path has a % in it", { hint }));
  }
  const words = args.map((word) => (PLAIN_WORD.test(word) ? word : `"${word}"`));
  const line = [`"${path}"`, ...words].join(" ");
  const shell = readVariable(world.env, "ComSpec", world.os) ?? "cmd.exe";
  // No AutoRun commands, no !NAME! expansion, and only the outer quotes are taken off.
  const argv = [shell, "/d", "/v:off", "/s", "/c", `"${line}"`];
  if (argv.join(" ").length > LINE_CHARACTERS) {
    const message = "its values are too large together: the limit for cmd.exe is 8,191 characters";
    problems.push(error(message, { hint: PASS_A_FILE }));
  }
  return { argv, shown: [path, ...args], env: {}, verbatim: true };
}
