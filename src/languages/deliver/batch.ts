import type { Invocation } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import { findWindowsProgram } from "../../model/programs.ts";
import type { ScriptProgram } from "../../model/tree.ts";
import { changeEnvironment, readVariable, type World } from "../../model/world.ts";
import { type DeliveryError, PASS_A_FILE } from "./limits.ts";

const LINE_CHARACTERS = 8191;
/** Inside quotes, cmd.exe still acts on these, and no escape survives the script's own `%1`. */
const UNQUOTABLE = /["%\r\n]/;
const PLAIN_WORD = /^[\w+./:\\-]+$/;

export function isBatch(program: { kind?: string; path?: string; interpreter?: string[] }): boolean {
  return !program.interpreter && /\.(cmd|bat)$/i.test(program.path ?? "");
}

export function findBatchReads(text: string): ScriptProgram["batchReads"] {
  if (!/%~[a-z]*[1-9]/i.test(text)) return "quoted";
  return /(?<!%)%[*1-9]/.test(text) ? "both" : "unquoted";
}

export function checkBatchArg(text: string): DeliveryError | undefined {
  if (!UNQUOTABLE.test(text)) return undefined;
  return {
    clause: "has a double quote, a % or a line break, which cmd.exe cannot pass on unchanged",
    hint: "Send the value as a variable instead, with pass: env.",
  };
}

export function invokeBatch(
  { path, batchReads }: ScriptProgram,
  args: readonly string[],
  world: World,
  problems: Problem[],
): Invocation {
  if (UNQUOTABLE.test(path)) {
    const hint = "Rename the file or the folder.";
    problems.push(error("cmd.exe cannot start a script whose path has a % in it", { hint }));
  }
  if (batchReads === "both" && args.some((arg) => !PLAIN_WORD.test(arg) && arg.endsWith("\\"))) {
    const message =
      "an argument needs quotes and ends in a backslash, which %~1 and %* would read differently";
    problems.push(error(message, { hint: "Remove the trailing backslash." }));
  }
  const line = [`"${path}"`, ...args.map((arg) => quote(arg, batchReads))].join(" ");
  const shell = readVariable(world.env, "ComSpec", world.os) ?? "cmd.exe";
  // No AutoRun commands, no !NAME! expansion, and only the outer quotes are taken off.
  const argv = [shell, "/d", "/v:off", "/s", "/c", `"${line}"`];
  if (argv.join(" ").length > LINE_CHARACTERS) {
    const message = "the step's values are too large in total: the limit for cmd.exe is 8,191 characters";
    problems.push(error(message, { hint: PASS_A_FILE }));
  }
  return { argv, shown: [path, ...args], env: {}, verbatim: true };
}

/** A program that the script hands an argument to would take `\"` for an escaped quote. */
function quote(arg: string, batchReads: ScriptProgram["batchReads"]): string {
  if (PLAIN_WORD.test(arg)) return arg;
  return `"${batchReads === "unquoted" ? arg : arg.replace(/\\+$/, "$&$&")}"`;
}

/** npm installs a program as a batch file, and cmd.exe would end its command at a line break. */
export function checkShimArgs(
  { argv: [program = "", ...args], env }: Invocation,
  cwd: string,
  world: World,
): Problem[] {
  if (world.os !== "windows" || !args.some((arg) => /[\r\n]/.test(arg))) return [];
  const path = findWindowsProgram(program, changeEnvironment(world.env, [env], world.os), world, cwd);
  if (!/\.(cmd|bat)$/i.test(path ?? "")) return [];
  const hint = 'Pass that value in a variable, with "env".';
  return [error(`${program} is a batch file, which cannot be given an argument with a line break`, { hint })];
}
