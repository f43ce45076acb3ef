import { win32 } from "node:path";
import type { Readable } from "node:stream";
import { execa, type Options } from "execa";
import type { Invocation, Launch, PlannedStep } from "../model/plan.ts";
import { type Environment, type Os, readVariable, variableIn, type World } from "../model/world.ts";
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
  const { call } = launch.invocation;
  return call === undefined ? variables : { ...variables, SPLAT_CALL: scratch.write("call", call) };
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
    const { launch, stdin, stdout, stderr } = start;
    const [program = "", ...args] = launch.invocation.argv;
    const child = execa(program, args, {
      cwd: launch.cwd,
      env: changeEnvironment(this.#world.env, [withCallFile(start, this.#scratch)], this.#world.os),
      extendEnv: false,
      stdio: [stdin, stdout, stderr] as Options["stdio"],
      buffer: false,
      reject: false,
      cleanup: false,
      windowsHide: false,
      windowsVerbatimArguments: launch.invocation.verbatim ?? false,
    });
    const exit = new Promise<Exit>((resolve) => {
      // execa's own promise also waits for the pipes, which a server that is left behind keeps open.
      child.once("exit", (code, signal) => resolve(signal ? { signal } : { code: code ?? 1 }));
      if (child.pid === undefined) void child.then(({ code }) => resolve({ fault: code ?? "unknown" }));
    });
    return { pid: child.pid, stdout: child.stdout, stderr: child.stderr, exit };
  }
}

/** Applies changes to an environment, in order. Null unsets a variable. */
export function changeEnvironment(
  inherited: Environment,
  changes: readonly Record<string, string | null>[],
  os: Os,
): Record<string, string> {
  const env: Record<string, string> = Object.assign(Object.create(null), inherited);
  for (const [name, value] of changes.flatMap((change) => Object.entries(change))) {
    const spelling = variableIn(env, name, os) ?? name;
    if (value === null) delete env[spelling];
    else env[spelling] = value;
  }
  return env;
}

/** Whether Windows can find a step's program. If not, execa would go through cmd.exe, and only exit with 1. */
export function isWindowsProgram(
  { invocation, cwd }: Pick<Launch, "invocation" | "cwd">,
  env: Environment,
  world: Pick<World, "kindOf">,
): boolean {
  const [program = ""] = invocation.argv;
  const listed = (name: string, fallback = "") => (readVariable(env, name, "windows") ?? fallback).split(";");
  const folders = /[\\/]/.test(program) ? [""] : ["", ...listed("PATH")];
  const endings = ["", ...listed("PATHEXT", ".COM;.EXE;.BAT;.CMD")];
  return folders.some((folder) => {
    const path = win32.resolve(cwd, folder.replaceAll('"', ""), program);
    return endings.some((terminator) => world.kindOf(path + terminator) === "file");
  });
}
