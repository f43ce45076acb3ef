import { isatty } from "node:tty";
import type { RunListener, StreamName } from "../../model/events.ts";
import type { PlannedStep, Variables } from "../../model/plan.ts";
import type { Start, Started } from "../launcher.ts";
import type { RunOptions } from "../options.ts";
import type { Scratch } from "../scratch.ts";
import { Masker, type RunSecrets } from "../secrets.ts";
import { type Fifo, Fifos } from "./fifos.ts";
import { LineWriter, type Writer } from "./lines.ts";
import { Outlet } from "./outlet.ts";
import { Pump } from "./pump.ts";
import { Spool } from "./spool.ts";
import { CodePageDecoder, utf8Variables } from "./windows-text.ts";

interface RouterServices {
  options: RunOptions;
  scratch: Scratch;
  secrets: RunSecrets;
  emit: RunListener;
}

/** Where one attempt's input and output go. */
interface Route {
  stdio: Pick<Start, "stdin" | "stdout" | "stderr" | "fifos">;
  /** What the step's environment needs for this route. */
  variables?: Variables;
  /** Called once the step has started. */
  follow(started: Started): StepOutput;
}

/** The output of one attempt. The methods are called after the step has exited. */
export interface StepOutput {
  /** Closes splat's own copies of the step's pipes. Must be called first. */
  release(): void;
  /** Whether the output is captured, and something that the step left may still write to it. */
  isOpen(): boolean;
  /** How much has been captured, and whether splat is waiting for its own reader. */
  progress(): { bytes: number; isBlocked: boolean };
  /** Resolves when what has been written is passed on, with the error if some of it was lost. */
  drained(): Promise<Error | undefined>;
}

const NOT_CAPTURED: StepOutput = {
  release() {},
  isOpen: () => false,
  progress: () => ({ bytes: 0, isBlocked: false }),
  drained: async () => undefined,
};

const POLL_MS = 20;
const STREAMS = ["stdout", "stderr"] as const;

/** Lets each step inherit the run's streams, or captures its output and forwards it to them. */
export class Router {
  readonly #run: RouterServices;
  readonly #outlets: Record<StreamName, Outlet>;
  readonly #fifos: Fifos;
  readonly #pumps = new Set<Pump>();
  /** Holds a parallel step's output until it can be written as one fold. */
  readonly #spools = new Map<PlannedStep, Outlet>();
  #interrupted = false;

  constructor(run: RouterServices) {
    this.#run = run;
    this.#fifos = new Fifos(run.scratch);
    const { stdout = process.stdout, stderr = process.stderr } = run.options;
    const first = new Outlet(stdout);
    this.#outlets = { stdout: first, stderr: stderr === stdout ? first : new Outlet(stderr) };
  }

  /** Runs all the attempts of a step inside one fold. */
  async fold<T>(step: PlannedStep, alone: boolean, work: () => Promise<T>): Promise<T> {
    const { options, scratch, secrets } = this.#run;
    const open = options.folding?.open;
    const { stdout } = this.#outlets;
    if (!open) return work();
    if (alone) {
      const close = open(step);
      // The opening mark must be flushed before a step that inherits the stream writes to it.
      if (step.policy.interactive) await stdout.write(Buffer.alloc(0));
      return work().finally(close);
    }
    const spool = new Spool(scratch.path("spool"), stdout);
    this.#spools.set(step, new Outlet(spool));
    return work().finally(() => {
      this.#spools.delete(step);
      // Masked again, since the step may have printed a value that it later wrote as a secret output.
      return spool.release(new Masker(secrets), () => open(step));
    });
  }

  route(step: PlannedStep, alone: boolean): Route {
    const { options, secrets } = this.#run;
    const stdin = alone ? (options.stdin ?? "inherit") : "ignore";
    const stdout = this.#outlets.stdout.stream.fd;
    const stderr = this.#outlets.stderr.stream.fd;
    const follow = () => NOT_CAPTURED;
    if (step.policy.interactive)
      return { stdio: { stdin, stdout: stdout ?? 1, stderr: stderr ?? 2 }, follow };

    // After an interrupt the reader may be gone, as in `splat | tee`, or the terminal closed. A clean-up step
    // would then die at its first line of output, so it is captured.
    const shielded = this.#interrupted && ![stdout, stderr].every((fd) => fd !== undefined && isatty(fd));
    const captured = !alone || shielded || options.capture || !secrets.isEmpty;
    if (captured || stdout === undefined || stderr === undefined) return this.#capture(step, alone, stdin);
    return { stdio: { stdin, stdout, stderr }, follow };
  }

  /** From now on, output is dropped where its reader has gone or stalled, so that the run can end well. */
  interrupt(): void {
    this.#interrupted = true;
    for (const name of STREAMS) this.#outlets[name].dropWhenStalled();
  }

  /** Stops listening to the servers that steps have left behind. */
  async close(): Promise<void> {
    await Promise.all([...this.#pumps].map((pump) => pump.stop()));
    for (const name of STREAMS) this.#outlets[name].close();
  }

  #capture(step: PlannedStep, alone: boolean, stdin: Start["stdin"]): Route {
    const spool = this.#spools.get(step);
    const outlets = spool ? { stdout: spool, stderr: spool } : this.#outlets;
    // Where both streams go to one place, one pipe keeps them in the order in which they were written.
    const merged = outlets.stdout === outlets.stderr;
    const fifos: Partial<Record<StreamName, Fifo>> = { stdout: this.#fifos.open() };
    if (!merged) fifos.stderr = this.#fifos.open();
    const stdout = fifos.stdout?.fd ?? "pipe";
    const stderr = merged ? stdout : (fifos.stderr?.fd ?? "pipe");

    const follow = (started: Started): StepOutput => {
      let lost: Error | undefined;
      const isUnwanted = ({ fault }: Outlet) => {
        if (this.#interrupted) return false;
        // A closed pipe is not an error: the reader wanted no more output.
        if (fault && fault.code !== "EPIPE") lost = fault;
        return fault !== undefined;
      };
      const pumps = STREAMS.flatMap((name) => {
        const source = fifos[name]?.reader ?? started[name];
        if (!source) return [];
        const pump = new Pump(source, this.#writerFor(step, name, outlets[name], alone), () =>
          isUnwanted(outlets[name]),
        );
        this.#pumps.add(pump);
        void pump.done.then(() => this.#pumps.delete(pump));
        return pump;
      });
      const isStreamOpen = (name: StreamName) => fifos[name]?.isOpen() ?? started[name]?.readable ?? false;
      const isOpen = () => STREAMS.filter(isStreamOpen).length > 0;
      return {
        release() {
          for (const name of STREAMS) fifos[name]?.release();
        },
        isOpen,
        progress: () => ({
          bytes: pumps.reduce((sum, pump) => sum + pump.bytes, 0),
          isBlocked: pumps.some((pump) => pump.isBlocked),
        }),
        async drained() {
          // A named pipe may not report its end unless it is asked.
          const poll = isOpen() ? setInterval(isOpen, POLL_MS) : undefined;
          await Promise.all(pumps.map((pump) => pump.drained())).finally(() => clearInterval(poll));
          return lost;
        },
      };
    };
    const [first, second] = [fifos.stdout, merged ? fifos.stdout : fifos.stderr];
    const paths = first && second && { stdout: first.path, stderr: second.path };
    return {
      stdio: { stdin, stdout, stderr, fifos: paths },
      variables: utf8Variables(this.#run.options.world),
      follow,
    };
  }

  #writerFor(step: PlannedStep, stream: StreamName, outlet: Outlet, alone: boolean): Writer {
    const { secrets, emit, options } = this.#run;
    const { folding } = options;
    const id = `[${secrets.mask(step.id)}]`;
    const prefix = `${!alone && outlet.stream.isTTY && options.paintId ? options.paintId(id) : id} `;
    const lines = alone
      ? undefined
      : new LineWriter(outlet, folding?.prefix(prefix) ?? prefix, folding?.command);
    const masker = new Masker(secrets);
    // Output that goes on to a file or a pipe unchanged may be binary.
    const isText = !alone || outlet.stream.isTTY;
    const decoder = options.world.os === "windows" && isText ? new CodePageDecoder() : undefined;
    async function pass(bytes: Buffer): Promise<void> {
      if (bytes.length === 0) return;
      emit({ type: "step-output", step, stream, bytes });
      await (lines ?? outlet).write(bytes);
    }
    return {
      write: (bytes) => pass(masker.push(decoder?.push(bytes) ?? bytes)),
      async end() {
        if (decoder) await pass(masker.push(decoder.end()));
        await pass(masker.end());
        await lines?.end();
      },
    };
  }
}
