import { closeSync, fstatSync } from "node:fs";
import { constants } from "node:os";
import { isatty } from "node:tty";

/**
 * The signals that would end splat, where the system has them. Those of a crash, such as SIGSEGV, cannot be
 * handled safely, and SIGPROF belongs to Node's profiler.
 */
const INTERRUPTS = (
  [
    "SIGINT",
    "SIGTERM",
    "SIGHUP",
    "SIGQUIT",
    "SIGBREAK",
    "SIGABRT",
    "SIGALRM",
    "SIGPOLL",
    "SIGPWR",
    "SIGSTKFLT",
    "SIGUSR2",
    "SIGVTALRM",
    "SIGXCPU",
  ] as const
).filter((signal) => signal in constants.signals);

/** Returns a function that stops listening. */
export function listenForSignals(interrupt: (signal: NodeJS.Signals) => void): () => void {
  function hear(signal: NodeJS.Signals): void {
    if (signal === "SIGHUP") process.off("exit", closeLostTerminal).on("exit", closeLostTerminal);
    interrupt(signal);
  }
  for (const signal of INTERRUPTS) process.on(signal, hear);
  return () => {
    for (const signal of INTERRUPTS) process.off(signal, hear);
  };
}

/** On exit Node restores the terminal's modes, and aborts if the terminal is gone. */
function closeLostTerminal(): void {
  for (const fd of [0, 1, 2]) {
    if (!isatty(fd) && fstatSync(fd).isCharacterDevice()) closeSync(fd);
  }
}
