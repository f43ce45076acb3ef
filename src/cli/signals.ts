const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Returns the way to stop listening. */
export function listenForSignals(interrupt: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of INTERRUPTS) process.on(signal, interrupt);
  return () => {
    for (const signal of INTERRUPTS) process.off(signal, interrupt);
  };
}
