import { once } from "node:events";
import { fstatSync } from "node:fs";
import { createStyle, type Style } from "../report/style.ts";
import { oneLine } from "../report/text.ts";

export type Streams = Record<"stdout" | "stderr", NodeJS.WriteStream & { fd: number }>;

/**
 * The streams that a run writes to. If both are the same pipe, one stream serves both, or their lines would
 * interleave.
 */
export function runStreams(): Streams {
  const { stdout } = process;
  return { stdout, stderr: isSameFile(1, 2) ? stdout : process.stderr };
}

function isSameFile(oneFd: number, otherFd: number): boolean {
  const one = fstatSync(oneFd, { bigint: true });
  const other = fstatSync(otherFd, { bigint: true });
  // Windows gives every pipe and console the number 0.
  return one.ino !== 0n && one.ino === other.ino && one.dev === other.dev;
}

const CHUNK_CHARACTERS = 64 * 1024;

/** Prints one line of splat's own on standard error. */
export function printNote(text: string): void {
  process.stderr.write(`${styleFor(process.stderr).dim("splat:")} ${text}\n`);
}

/** Writes a report to standard output as it is made. A reader that stops early, as `head` does, is no error. */
export async function print(lines: Iterable<string>): Promise<void> {
  const { stdout } = process;
  let failure: NodeJS.ErrnoException | undefined;
  stdout.on("error", (thrown) => {
    failure = thrown;
  });
  let chunk = "";
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    if (!stdout.write(chunk)) await once(stdout, "drain").catch(() => {});
    if (failure) break;
    chunk = "";
  }
  if (!failure) await new Promise((resolve) => stdout.write(chunk, resolve));
  if (failure && failure.code !== "EPIPE") throw failure;
}

export function styleFor(stream: NodeJS.WriteStream): Style {
  return createStyle(stream, process.env);
}

export async function askYesOrNo(text: string): Promise<boolean> {
  const { createInterface } = await import("node:readline");
  // The terminal edits the line itself, so Ctrl-C stays a signal and no terminal mode needs restoring.
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${oneLine(text.trim())} [y/N] `);
  const answer = await new Promise<string | undefined>((resolve) => {
    lines.once("line", resolve).once("close", () => resolve(undefined));
  });
  lines.close();
  if (answer === undefined) process.stderr.write("\n");
  return /^y(es)?$/i.test(answer?.trim() ?? "");
}
