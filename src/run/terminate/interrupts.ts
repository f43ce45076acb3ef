import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunListener } from "../../model/events.ts";
import { after } from "../../util/timers.ts";
import type { RunOptions } from "../options.ts";
import type { Scheduler } from "../scheduler.ts";
import type { Terminator } from "./terminator.ts";

/** `npm run` and `timeout` forward a signal that splat's group gets as well. Both count as one interrupt. */
const ECHO_MS = 50;

/** The handle through which an interrupt reaches one running step. */
export class StepHandle {
  /** Set once an interrupt has reached the step. */
  signal?: NodeJS.Signals;
  /** The terminator of the current attempt. */
  terminator?: Terminator;
  /** Called with the process id of each attempt. */
  onStart?: (pid: number) => void;
  /** Called as soon as an attempt fails, before its leftover processes are ended and its output is drained. */
  onFailure?: (exitCode: number) => void;
  readonly close: () => void;
  #wake?: () => void;
  #aborter?: AbortController;

  constructor(close: () => void) {
    this.close = close;
  }

  /** The interrupt as an AbortSignal, for work that splat does itself. */
  get aborted(): AbortSignal {
    this.#aborter ??= new AbortController();
    if (this.signal) this.#aborter.abort();
    return this.#aborter.signal;
  }

  /** Waits between two attempts. An interrupt ends the wait. */
  async pause(ms: number): Promise<void> {
    if (this.signal) return;
    await new Promise<void>((resolve) => {
      const cancel = after(ms, resolve);
      this.#wake = () => {
        cancel();
        resolve();
      };
    });
  }

  mark(signal: NodeJS.Signals): void {
    this.signal ??= signal;
    this.#wake?.();
    this.#aborter?.abort();
  }
}

/** Forwards interrupts to the scheduler and the running steps. */
export class Interrupts {
  first?: NodeJS.Signals;
  readonly #scheduler: Scheduler;
  readonly #emit: RunListener;
  readonly #onInterrupt: () => void;
  readonly #handles = new Set<StepHandle>();
  readonly #probe?: SignalProbe;
  readonly #unsubscribe?: () => void;
  #echoOf?: NodeJS.Signals;
  #told = Promise.resolve();

  constructor(
    scheduler: Scheduler,
    { interrupts, world }: RunOptions,
    emit: RunListener,
    onInterrupt: () => void,
  ) {
    this.#onInterrupt = onInterrupt;
    this.#scheduler = scheduler;
    this.#emit = emit;
    if (interrupts && world.os !== "windows") this.#probe = startSignalProbe();
    this.#unsubscribe = interrupts?.((signal) => this.#receive(signal));
  }

  register(): StepHandle {
    const handle = new StepHandle(() => this.#handles.delete(handle));
    this.#handles.add(handle);
    return handle;
  }

  async close(): Promise<void> {
    this.#unsubscribe?.();
    await this.#told;
    void this.#probe?.dismiss();
  }

  #receive(signal: NodeJS.Signals): void {
    if (signal === this.#echoOf) return;
    const again = this.first !== undefined;
    this.first ??= signal;
    this.#echoOf = signal;
    const echoesOver = sleep(ECHO_MS).then(() => {
      this.#echoOf = undefined;
    });
    if (again) this.#kill(signal);
    const sent = again ? this.#told : this.#stop(signal, echoesOver);
    // The steps are signalled first, because a reporter may block on a full pipe.
    this.#told = sent.then(() => this.#emit({ type: "interrupted", signal, again }));
    this.#onInterrupt();
  }

  #stop(signal: NodeJS.Signals, echoesOver: Promise<void>): Promise<unknown> {
    this.#scheduler.interrupt();
    const groupHasIt = echoesOver.then(() => this.#probe?.dismiss() ?? false);
    for (const handle of this.#handles) {
      handle.mark(signal);
      handle.terminator?.begin(signal, groupHasIt);
    }
    return groupHasIt;
  }

  #kill(signal: NodeJS.Signals): void {
    // A second interrupt that reaches only clean-up steps cancels the rest of the clean-up.
    if (![...this.#handles].some((handle) => handle.signal)) this.#scheduler.abandon();
    for (const handle of this.#handles) {
      handle.mark(signal);
      handle.terminator?.kill();
    }
  }
}

/** Detects whether a signal went to splat's whole process group, as a terminal's Ctrl-C does. */
export interface SignalProbe {
  /** Stops the probe. Resolves to true if a signal had already killed it. */
  dismiss(): Promise<boolean>;
}

/**
 * Node does not say who sent a signal, or to whom. So an idle shell waits in the same process group as the
 * steps: a signal that reaches it has reached them too.
 */
function startSignalProbe(): SignalProbe {
  const shell = spawn("/bin/sh", ["-c", "read line"], {
    stdio: ["pipe", "ignore", "ignore"],
    env: {},
    cwd: "/",
  });
  const signalled = new Promise<boolean>((resolve) => {
    shell.once("error", () => resolve(false));
    shell.once("exit", (code, signal) => resolve(signal !== null || (code ?? 0) > 128));
  });
  return {
    dismiss() {
      shell.stdin?.destroy();
      return signalled;
    },
  };
}
