import { posix } from "node:path";
import type { Hosting, Turn } from "../hosting.ts";

/** A shell reads a byte at a time, so a longer request would cost more than a process. */
const LONGEST_REQUEST = 8192;
/** dash drops a variable whose name it cannot hold. */
const HELD = /^[A-Za-z_]\w*$/;
/** What would steer the host, or what it would hand on with a value of its own. */
const HOSTS_OWN =
  /^(splat_.*|IFS|OPTIND|TMOUT|SHELLOPTS|BASHOPTS|BASH_XTRACEFD|E?UID|PPID|RANDOM|SECONDS|LINENO)$/;
/** A shell sets these as it starts or changes folder. */
const SET_BY_SHELL = ["PWD", "OLDPWD", "SHLVL"];

/** Forking a small shell costs far less than forking Node, and each step is still a true process. */
export const hosting: Hosting = {
  command: (_invocation, { os, assets }) =>
    os === "windows" ? undefined : ["/bin/sh", posix.join(assets, "host.sh")],
  request,
  readAtStart: /^PATH$/,
  // Its parent would be the host, and not splat.
  unfit: /\bPPID\b/,
  startsChild: true,
};

/** The format is described in host.sh. */
function request({ invocation, cwd, env, changes, fifos }: Turn): string | undefined {
  const names = [...Object.keys(env), ...changes.map(([name]) => name)];
  if (names.some((name) => !HELD.test(name) || HOSTS_OWN.test(name))) return undefined;

  const variables = [...changes, ...SET_BY_SHELL.map((name) => [name, env[name] ?? null] as const)];
  const words = [
    cwd,
    fifos?.stdout ?? "",
    fifos?.stderr ?? "",
    ...variables.map(([name, value]) => (value === null ? name : `${name}=${value}`)),
    "",
    ...invocation.argv,
  ];
  const text = `${words.map(linesOf).join("")}.\n`;
  return text.length > LONGEST_REQUEST ? undefined : text;
}

function linesOf(word: string): string {
  const lines = word.split("\n");
  return lines.map((line, index) => `${index < lines.length - 1 ? "+" : "="}${line}\n`).join("");
}
