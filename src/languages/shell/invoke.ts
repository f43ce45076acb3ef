import { assetPath } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { TextProgram } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { interpreterOf } from "../deliver/interpreter.ts";
import { checkArg } from "../deliver/limits.ts";
import type { Call } from "../language.ts";

export const SHELLS = /^(sh|bash|dash|ash|ksh(93)?|mksh|zsh)$/;

const MAY_LACK_PIPEFAIL = new Set(["sh", "dash", "ash"]);
const STRICT = ["-euo", "pipefail"];
/** An unknown option would end the shell, so it is tried in a subshell first. */
const TRY_PIPEFAIL = "if (set -o pipefail) 2>/dev/null; then set -o pipefail; fi; ";
const SOURCE_WITH_PIPEFAIL = `${TRY_PIPEFAIL}. "$0"`;
const EVAL_CALL = 'eval "unset SPLAT_CALL; $(cat "$SPLAT_CALL")"';

const INSTALL_GIT = "Install Git for Windows; splat finds its shell automatically.";

export function invokeShell(call: Call, problems: Problem[]): Invocation {
  return withShellPath(invokeScript(call), call.world, problems);
}

export function invokeText(
  { text, portable, at }: TextProgram,
  args: string[],
  strict: boolean,
  world: World,
  problems: Problem[],
): Invocation {
  // `sh` may be dash, which may have no pipefail.
  const strictShell = world.hasProgram("bash") ? ["bash", ...STRICT, "-c"] : ["sh", "-euc"];
  const command = [...(strict ? strictShell : ["sh", "-ec"]), text];
  const argv = [...command, "splat-step", ...args];
  // The `$0` argument is shown only if other arguments follow it.
  const shown = args.length > 0 ? argv : command;
  if (!portable) return withShellPath({ argv, shown, env: {} }, world, problems);

  const translated = portable[strict ? "strict" : "plain"];
  if ("unsupported" in translated) {
    const message = `there is no sh, and the built-in shell cannot run this: ${translated.unsupported}`;
    problems.push(
      error(message, { at, hint: `${INSTALL_GIT} Or move the text into a PowerShell or Node script.` }),
    );
  }
  const call = "text" in translated ? translated.text : "";
  return {
    argv: [world.node, "--", assetPath("node-shell.cjs", world), ...args],
    shown,
    env: {},
    call,
    ownProcess: true,
  };
}

/** On Windows, replaces the name of a shell with the path of one. */
function withShellPath(invocation: Invocation, world: World, problems: Problem[]): Invocation {
  const { argv, shown = argv } = invocation;
  const [name = "", ...args] = argv;
  if (world.os !== "windows" || !/^(ba)?sh$/.test(name)) return invocation;
  const path = world.findShell(name);
  if (!path)
    problems.push(
      error(`there is no ${name} to run this script`, {
        hint: `${INSTALL_GIT} Or put a .ps1 of the same name beside it.`,
      }),
    );
  return { ...invocation, argv: [path ?? name, ...args], shown };
}

function invokeScript({ program, args, strict, world }: Call): Invocation {
  const interpreter = interpreterOf(program, world) ?? [defaultShell(program.path, world)];
  // Scripts take `$0` apart at forward slashes, which Windows accepts too.
  const path = world.os === "windows" ? program.path.replaceAll("\\", "/") : program.path;
  const shell = strict ? withStrictFlags(interpreter, world) : interpreter;
  const argv = [...shell, path, ...args];
  if (program.decoded === undefined) return { argv, env: {} };
  // Under `eval`, some shells number lines differently, so it is only for a text too large for an argument.
  const call = checkArg(TRY_PIPEFAIL + program.decoded, world.os) && program.decoded;
  const text = call === undefined ? program.decoded : EVAL_CALL;
  return { argv: [...runningText(shell, text), path, ...args], shown: argv, env: {}, call };
}

/** After `-c` and its text, the next word is `$0`, and lines count as in the file. */
function runningText(shell: string[], text: string): string[] {
  if (shell.at(-1) === SOURCE_WITH_PIPEFAIL) return [...shell.slice(0, -1), TRY_PIPEFAIL + text];
  return [...withoutTrailingDashes(shell), "-c", text];
}

/** After `#!/bin/sh -`, a flag would be taken for the script. */
function withoutTrailingDashes(interpreter: string[]): string[] {
  return /^--?$/.test(interpreter.at(-1) ?? "") ? interpreter.slice(0, -1) : interpreter;
}

function defaultShell(path: string, world: World): string {
  return /\.bash$/i.test(path) || world.hasProgram("bash") ? "bash" : "sh";
}

function withStrictFlags(interpreter: string[], world: World): string[] {
  const names = interpreter.map((word) => word.replace(/^.*[\\/]|\.exe$/gi, ""));
  const name = names.find((candidate) => SHELLS.test(candidate));
  if (name === undefined) return interpreter;

  const words = withoutTrailingDashes(interpreter);
  if (!MAY_LACK_PIPEFAIL.has(name)) return [...words, ...STRICT];
  if (names[0] === "sh" && world.hasProgram("bash")) return ["bash", "--posix", ...words.slice(1), ...STRICT];
  return [...words, "-euc", SOURCE_WITH_PIPEFAIL];
}
