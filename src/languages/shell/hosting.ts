import { realpathSync } from "node:fs";
import type { HostedStep, Hosting } from "../language.ts";
import { SHELLS } from "./invoke.ts";

/** A shell reads a byte at a time, so a longer request would cost more than a process. */
const LONGEST_REQUEST = 8192;
/** dash drops a variable whose name it cannot hold. */
const HELD = /^[A-Za-z_]\w*$/;
/** Variables that would change the host's behaviour, or that the host would overwrite. */
const HOSTS_OWN =
  /^(splat_.*|IFS|OPTIND|TMOUT|SHELLOPTS|BASHOPTS|BASH_XTRACEFD|E?UID|PPID|RANDOM|SECONDS|LINENO)$/;
/** A shell sets these as it starts. */
const SET_BY_SHELL = ["PWD", "OLDPWD", "SHLVL"];
/** The part that is cut from an argument must fit on one line, and mean the same in every locale. */
const PLAIN = /^[ -~]*$/;

/** A small shell starts a process much faster than Node does, and each step is still a real process. */
export const hosting: Hosting = {
  command: (hostedStep, { os, assets }) =>
    os !== "windows" && canCarry(hostedStep)
      ? ["/bin/sh", "-c", '. "$1"', "sh", `${assets}/host.sh`]
      : undefined,
  createEncoder,
  canPass: (name) => HELD.test(name) && !HOSTS_OWN.test(name),
  readAtStart: /^PATH$/,
  // Its parent would be the host, and not splat.
  needsOwnProcess: /\bPPID\b/,
  startsChild: true,
};

function canCarry({ invocation: { argv }, changes }: HostedStep): boolean {
  const [program = ""] = argv;
  // Another bare name may be one of the host's own commands.
  if (!program.includes("/") && !SHELLS.test(program)) return false;
  let size = argv.join("").length;
  for (const [name, value] of changes) size += name.length + (value?.length ?? 0);
  return size <= LONGEST_REQUEST;
}

/** The format is described in host.sh. A request says only what differs from the one before. */
function createEncoder(): (hostedStep: HostedStep) => string {
  let previous: HostedStep | undefined;
  let previousWords: string[] = [];
  return (hostedStep) => {
    const { invocation, cwd, fifos } = hostedStep;
    const pipes = [fifos?.stdout ?? "", fifos?.stderr ?? ""];
    const way = suitsSubshell(hostedStep) ? "." : "";
    const words = [cwd, ...pipes, way, ...assignments(hostedStep, previous), "", ...invocation.argv];
    const lines = words.map((word, index) => linesOf(word, previousWords[index]));
    previous = hostedStep;
    previousWords = words;
    return `${lines.join("")}.\n`;
  };
}

function assignments({ changes, read }: HostedStep, previous?: HostedStep): string[] {
  const names = new Set(previous ? [] : SET_BY_SHELL);
  for (const [name] of [...changes, ...(previous?.changes ?? [])]) {
    if (!previous || read(name) !== previous.read(name)) names.add(name);
  }
  return [...names].map((name) => (read(name) === undefined ? name : `${name}=${read(name)}`));
}

function linesOf(word: string, before = ""): string {
  let shared = 0;
  while (shared < word.length && word[shared] === before[shared]) shared += 1;
  const cut = before.slice(shared);
  return shared > cut.length + 2 && PLAIN.test(cut) ? `-${cut}\n${spell(word.slice(shared))}` : spell(word);
}

function spell(text: string): string {
  const lastLine = text.lastIndexOf("\n") + 1;
  const earlierLines = text.slice(0, lastLine).replace(/[^\n]*\n/g, "+$&");
  return `${earlierLines}=${text.slice(lastLine)}\n`;
}

/** Code that could detect that it runs in a subshell of the host. A false match only costs time. */
const DETECTS_SUBSHELL = [
  // $0, $$, $- and $_ would be the host's.
  /\$\{?#?[0$_-]/,
  // A background job would lack the variable by which splat finds a step's processes.
  /(?<![&<>])&(?!&)/,
  // Code that is not in this text.
  /\beval\b|(^|[\s;&|(){`])\.[ \t\\]/,
  // The script's arguments are gone by the time that a trap for its exit runs.
  /\btrap\b/,
  // The shell's own state, or the list of processes.
  /\bset\b(?![ \t]+[-+]\w)|\b(local|times|hash|splat_\w*|ps|pgrep|pkill|pidof)\b|\/proc\//,
];

let hostIsDash: boolean | undefined;

/** Starting `sh` again is half of a short step's cost, and the host is already an `sh`. */
function suitsSubshell({ invocation: { argv }, script }: HostedStep): boolean {
  if (!script || argv[0] !== "/bin/sh" || argv[1] !== script.path) return false;
  // Other shells have more state of their own.
  hostIsDash ??= realpathSync.native("/bin/sh").endsWith("/dash");
  return hostIsDash && !DETECTS_SUBSHELL.some((pattern) => pattern.test(script.text));
}
