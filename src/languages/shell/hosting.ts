import { posix } from "node:path";
import type { Hosting, Turn } from "../hosting.ts";
import { SHELLS } from "./invoke.ts";

/** A shell reads a byte at a time, so a longer request would cost more than a process. */
const LONGEST_REQUEST = 8192;
/** dash drops a variable whose name it cannot hold. */
const HELD = /^[A-Za-z_]\w*$/;
/** What would steer the host, or what it would hand on with a value of its own. */
const HOSTS_OWN =
  /^(splat_.*|IFS|OPTIND|TMOUT|SHELLOPTS|BASHOPTS|BASH_XTRACEFD|E?UID|PPID|RANDOM|SECONDS|LINENO)$/;
/** A shell sets these as it starts. */
const SET_BY_SHELL = ["PWD", "OLDPWD", "SHLVL"];

/** A small shell starts a process for far less than Node does, and each step is still a true process. */
export const hosting: Hosting = {
  command: (turn, { os, assets }) =>
    os !== "windows" && canCarry(turn) ? ["/bin/sh", posix.join(assets, "host.sh")] : undefined,
  request,
  readAtStart: /^PATH$/,
  // Its parent would be the host, and not splat.
  unfit: /\bPPID\b/,
  startsChild: true,
};

function canCarry({ invocation: { argv }, env, changes }: Turn): boolean {
  const [program = ""] = argv;
  // Another bare name may be one of the host's own commands.
  if (!program.includes("/") && !SHELLS.test(program)) return false;
  const size = [...argv, ...changes.flat()].reduce((sum, word) => sum + (word?.length ?? 0), 0);
  const isHeld = (name: string) => HELD.test(name) && !HOSTS_OWN.test(name);
  return size <= LONGEST_REQUEST && Object.keys(env).every(isHeld) && changes.every(([name]) => isHeld(name));
}

/** The format is described in host.sh. It says only what differs from the turn before. */
function request({ invocation, cwd, env, changes, fifos }: Turn, previous?: Turn): string {
  const touched = [...changes, ...(previous?.changes ?? [])].map(([name]) => name);
  const names = previous
    ? touched.filter((name) => env[name] !== previous.env[name])
    : [...touched, ...SET_BY_SHELL];
  const words = [
    cwd === previous?.cwd ? "" : cwd,
    fifos?.stdout ?? "",
    fifos?.stderr ?? "",
    ...[...new Set(names)].map((name) => (env[name] === undefined ? name : `${name}=${env[name]}`)),
    "",
    ...invocation.argv,
  ];
  return `${words.map(linesOf).join("")}.\n`;
}

function linesOf(word: string): string {
  const lines = word.split("\n");
  return lines.map((line, index) => `${index < lines.length - 1 ? "+" : "="}${line}\n`).join("");
}
