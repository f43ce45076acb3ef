import { type ChildProcess, spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import type { HostedStep, Hosting, VariableChange } from "../../languages/language.ts";
import { changeEnvironment, type World } from "../../model/world.ts";
import type { Exit, Started } from "../launcher.ts";
import { HostPipe, MarkedOutput } from "./named-pipe.ts";

export type Inherited = Pick<World, "os" | "env">;

export interface HostSetup {
  language: string;
  hosting: Hosting;
  argv: readonly string[];
  cwd: string;
  /** The variables that differ from splat's own for the host's whole life. */
  fixed: readonly VariableChange[];
  stdio: readonly ("inherit" | "ignore" | "pipe" | number)[];
  /** Its steps write to named pipes, and `stdio` holds only the first step's. */
  captured: boolean;
}

export function usesNamedPipe({ usesNamedPipeOnWindows }: Hosting, { os }: Inherited): boolean {
  return os === "windows" && usesNamedPipeOnWindows === true;
}

/** A long-lived interpreter that runs steps, in splat's process group. `Hosting` describes its protocol. */
export class Host {
  /** Missing where it could not start. */
  readonly pid?: number;
  /** The version of each helper file that its steps may have loaded. */
  readonly loaded = new Map<string, string>();
  /** It never rejects. */
  readonly ended: Promise<Exit>;
  isAlive = true;
  /** The process id that the host reports. It differs from `pid` if the command is a shim for the real program. */
  realPid?: number;
  readonly #onRealPid: () => void;
  readonly #requestFor: (hostedStep: HostedStep) => string;
  readonly #process: ChildProcess;
  readonly #outputs: MarkedOutput[] = [];
  /** A named pipe is connected only once the host has started. Until then, the first request waits. */
  #channel?: Duplex;
  #unsent = "";
  #received = "";
  #resolveExit?: (exit: Exit) => void;

  constructor({ hosting, argv, cwd, fixed, stdio }: HostSetup, world: Inherited, onRealPid: () => void) {
    const [program = "", ...args] = argv;
    const env = changeEnvironment(world.env, [Object.fromEntries(fixed)], world.os);
    this.#requestFor = hosting.createEncoder();
    this.#onRealPid = onRealPid;
    const pipe = usesNamedPipe(hosting, world)
      ? new HostPipe((channel, greeting) => this.#connect(channel, greeting))
      : undefined;
    const mark = pipe && stdio.includes("pipe") ? `~${pipe.name}` : undefined;
    const pipeArgs = [pipe?.name, mark].filter((arg) => arg !== undefined);
    this.#process = spawn(program, [...args, ...pipeArgs], {
      cwd,
      env,
      stdio: pipe ? [...stdio] : [...stdio, "pipe"],
    });
    this.pid = this.#process.pid;
    const [, stdout, stderr, channel] = this.#process.stdio ?? [];
    if (channel) this.#connect(channel as Duplex);
    if (mark && stdout && stderr)
      this.#outputs.push(new MarkedOutput(stdout, mark), new MarkedOutput(stderr, mark));
    this.ended = new Promise<Exit>((resolve) => {
      this.#process.on("error", ({ code }: NodeJS.ErrnoException) => resolve({ fault: code ?? "unknown" }));
      this.#process.once("exit", (code, signal) => {
        this.isAlive = false;
        // Its last reply may still be in the pipe.
        setImmediate(resolve, signal ? { signal } : { code: code ?? 1 });
      });
    });
    void this.ended.then((exit) => {
      pipe?.close();
      this.#channel?.destroy();
      this.#resolveExit?.(exit);
    });
  }

  /** The step's exit is the host's reply, or the host's own exit if it dies first. */
  run(hostedStep: HostedStep): Pick<Started, "exit" | "stdout" | "stderr"> {
    const [stdout, stderr] = this.#outputs.map((output) => output.next());
    const reply = new Promise<Exit>((resolve) => {
      this.#resolveExit = resolve;
    });
    const request = this.#requestFor(hostedStep);
    if (this.#channel) this.#channel.write(request);
    else this.#unsent = request;
    if (!stdout || !stderr) return { exit: reply };
    const received = Promise.race([Promise.all([stdout.received, stderr.received]), this.ended]);
    return { exit: received.then(() => reply), stdout: stdout.stream, stderr: stderr.stream };
  }

  /** An idle host has nothing to save, and a clean exit would take time and touch the terminal. */
  kill(): void {
    try {
      // A shim then ends by itself.
      if (this.realPid) process.kill(this.realPid, "SIGKILL");
      else this.#process.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
  }

  /** Kills the host. Waits only for a shim, which may still print, and on Windows, where it locks its folder. */
  async close(): Promise<void> {
    this.kill();
    if ((this.realPid ?? this.pid) !== this.pid || process.platform === "win32") await this.ended;
    this.#channel?.destroy();
    this.#process.unref();
  }

  #connect(channel: Duplex, greeting?: Buffer): void {
    this.#channel = channel;
    channel.on("error", () => {}).on("data", (bytes) => this.#onReply(String(bytes)));
    if (greeting) this.#onReply(String(greeting));
    if (this.#unsent) channel.write(this.#unsent);
  }

  #onReply(text: string): void {
    this.#received += text;
    const [greeting, pid] = /^pid (\d+)\n/.exec(this.#received) ?? [];
    if (greeting) {
      this.#received = this.#received.slice(greeting.length);
      this.realPid = Number(pid);
      this.#onRealPid();
    }
    if (!this.#received.endsWith("\n")) return;
    const code = Number(this.#received);
    this.#received = "";
    if (Number.isInteger(code)) this.#resolveExit?.({ code });
  }
}
