import { fstatSync } from "node:fs";

export type Streams = Record<"stdout" | "stderr", NodeJS.WriteStream & { fd: number }>;

/** What a run writes to. Two streams that queue writes for one pipe would tear each other's lines. */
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
