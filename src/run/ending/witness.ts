import { spawn } from "node:child_process";

/** Tells whether a signal went to splat's whole process group, as a terminal's Ctrl-C does. */
export interface Witness {
  /** Ends the witness. True if a signal had ended it already. */
  dismiss(): Promise<boolean>;
}

/**
 * Node does not say who sent a signal, or to whom. So an idle shell stands in the group beside the steps:
 * what has reached it has reached them.
 */
export function startWitness(): Witness {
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
