import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

/** For stdin, stdout and stderr: a text that identifies the pipe, if the stream is one. */
export type Pipes = (string | undefined)[];

/** Which standard streams of these processes are pipes. Nothing is known of another user's process. */
export function readPipes(pids: readonly number[]): Map<number, Pipes> {
  if (process.platform === "linux") {
    return new Map(pids.map((pid) => [pid, [0, 1, 2].map((fd) => identifyPipe(`/proc/${pid}/fd/${fd}`))]));
  }
  // lsof exits with 1 if one of the processes has ended, and still lists the others.
  const { stdout } = spawnSync("lsof", ["-nP", "-a", "-d", "0-2", "-p", pids.join(","), "-F", "ftdi"], {
    encoding: "utf8",
    env: { PATH: `/usr/sbin:/usr/bin:${process.env.PATH ?? ""}` },
    stdio: ["ignore", "pipe", "ignore"],
  });
  return parseLsof(stdout ?? "");
}

function identifyPipe(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFIFO() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Each line is one field, named by its first letter: process, file descriptor, type, device and inode. */
export function parseLsof(listing: string): Map<number, Pipes> {
  const found = new Map<number, Pipes>();
  for (const section of listing.split(/^p/m).slice(1)) {
    const pipes: Pipes = [];
    for (const [, fd, identity] of section.matchAll(/^f(\d)\nt(?:PIPE|FIFO)\n((?:[di].*\n)*)/gm)) {
      pipes[Number(fd)] = identity;
    }
    found.set(Number.parseInt(section, 10), pipes);
  }
  return found;
}
