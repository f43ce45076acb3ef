import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import type { Readable } from "node:stream";
import { execa, type Options } from "execa";
import type { Invocation, Launch, PlannedStep } from "../model/plan.ts";
import { findWindowsProgram } from "../model/programs.ts";
import { changeEnvironment, type World } from "../model/world.ts";
import { errorCode, errorMessage } from "../util/errors.ts";
import type { Scratch } from "./scratch.ts";

/** A file descriptor, or a pipe that the launcher makes. */
type Destination = number | "pipe";

export interface Start {
  step: PlannedStep;
  launch: Launch;
  /** The changes to splat's own environment. */
  variables: Invocation["env"];
  stdin: "inherit" | "ignore";
  stdout: Destination;
  stderr: Destination;
  /** Where both destinations are named pipes, their paths. */
  fifos?: { stdout: string; stderr: string };
}

/**
 * `fault` is the system's error code if the process could not start. `possibleSignal` may have caused an exit
 * code.
 */
export type Exit = { code: number; possibleSignal?: string } | { signal: NodeJS.Signals } | { fault: string };

export interface Started {
  /** The process that runs the step, if there is one. */
  pid?: number;
  /** Present where the destination was a pipe. */
  stdout?: Readable | null;
  stderr?: Readable | null;
  /** It never rejects, and does not wait for what the step leaves running. */
  exit: Promise<Exit>;
  /** Called when splat has finished terminating the step. `signalled` says that `pid` may have been signalled. */
  release?(signalled: boolean): void;
}

/** Starts one attempt at a step. */
export interface Launcher {
  start(start: Start): Started;
  /** Called when the run ends. */
  close?(): Promise<void>;
}

/** The step's variables, and `SPLAT_CALL` where a wrapper needs it. */
export function withCallFile({ launch, variables }: Start, scratch: Scratch): Invocation["env"] {
  const { call, callIsScript } = launch.invocation;
  if (call === undefined) return variables;
  // PowerShell tests whether a variable is set about 40 ms sooner than it tests how a path ends.
  if (callIsScript) return { ...variables, SPLAT_CALL_SCRIPT: scratch.write("call", call, ".ps1") };
  return { ...variables, SPLAT_CALL: scratch.write("call", call) };
}

/** Gives each step its own process. It stays in splat's process group, and so keeps the terminal. */
export class ProcessLauncher implements Launcher {
  readonly #world: World;
  readonly #scratch: Scratch;

  constructor(world: World, scratch: Scratch) {
    this.#world = world;
    this.#scratch = scratch;
  }

  start(start: Start): Started {
    const { launch } = start;
    const [program = "", ...args] = launch.invocation.argv;
    const world = this.#world;
    const env = changeEnvironment(world.env, [withCallFile(start, this.#scratch)], world.os);
    const path = world.os === "windows" ? findWindowsProgram(program, env, world, launch.cwd) : program;
    if (path === undefined) return { exit: Promise.resolve({ fault: "ENOENT" }) };
    const options = { cwd: launch.cwd, env, windowsVerbatimArguments: launch.invocation.verbatim ?? false };
    try {
      return world.os === "windows" && !/\.(exe|com)$/i.test(path)
        ? startThroughCmd(path, args, start, options)
        : startDirectly(path, args, start, options);
    } catch (fault) {
      return { exit: Promise.resolve({ fault: errorCode(fault) ?? errorMessage(fault) }) };
    }
  }
}

type ProcessOptions = Pick<SpawnOptions, "env" | "windowsVerbatimArguments"> & { cwd: string };

function startDirectly(
  path: string,
  args: string[],
  { stdin, stdout, stderr }: Start,
  options: ProcessOptions,
): Started {
  const child = spawn(path, args, { ...options, stdio: [stdin, stdout, stderr] });
  return follow(child, new Promise((resolve) => child.on("error", resolve)));
}

/** npm's programs are batch files on Windows. execa knows how to quote arguments for those. */
function startThroughCmd(
  path: string,
  args: string[],
  { stdin, stdout, stderr }: Start,
  options: ProcessOptions,
): Started {
  const stdio = [stdin, stdout, stderr] as Options["stdio"];
  const child = execa(path, args, {
    ...options,
    stdio,
    extendEnv: false,
    buffer: false,
    reject: false,
    cleanup: false,
    windowsHide: false,
  });
  return follow(child, child);
}

/** `failure` gives the reason if the process could not start. */
function follow(
  child: Pick<ChildProcess, "pid" | "stdout" | "stderr" | "once">,
  failure: Promise<unknown>,
): Started {
  const exit = new Promise<Exit>((resolve) => {
    // The pipes may close much later, since a server that is left behind keeps them open.
    child.once("exit", (code, signal) => resolve(signal ? { signal } : { code: code ?? 1 }));
    if (child.pid === undefined)
      void failure.then((fault) => resolve({ fault: errorCode(fault) ?? "unknown" }));
  });
  return { pid: child.pid, stdout: child.stdout, stderr: child.stderr, exit };
}
