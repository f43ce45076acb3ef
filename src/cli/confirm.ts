import { isatty } from "node:tty";
import { oneLine } from "../report/text.ts";
import type { Question, RunOptions } from "../run/options.ts";

/** Who answers a `confirm`: `--yes`, a person at the terminal, or nobody. */
export function confirmer(yes: boolean): RunOptions["confirm"] {
  if (yes) return () => true;
  return isatty(0) && isatty(2) ? ask : undefined;
}

async function ask({ text }: Question): Promise<boolean> {
  const { createInterface } = await import("node:readline");
  // The terminal edits the line itself, so Ctrl-C is a signal as usual and no mode needs putting back.
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${oneLine(text.trim())} [y/N] `);
  const answer = await new Promise<string | undefined>((resolve) => {
    lines.once("line", resolve).once("close", () => resolve(undefined));
  });
  lines.close();
  if (answer === undefined) process.stderr.write("\n");
  return /^y(es)?$/i.test(answer?.trim() ?? "");
}
