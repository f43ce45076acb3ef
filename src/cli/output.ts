import { once } from "node:events";
import { createStyle, type Style } from "../report/style.ts";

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
