import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { digest } from "../util/digest.ts";
import { errorCode } from "../util/errors.ts";

const UNKNOWN_START = "0";

let place: string | undefined;
let own: string | undefined;

/** Names a process in a file's name: `PLACE.PID.START`. The start tells it from a later one with its id. */
export function markOf(pid: number): string {
  return `${thisPlace()}.${pid}.${statusOf(pid)?.start ?? UNKNOWN_START}`;
}

export function ownMark(): string {
  own ??= markOf(process.pid);
  return own;
}

export function pidIn(mark: string): number {
  return Number(mark.split(".")[1]);
}

/** Whether the process that a name begins with still runs. Undefined where that cannot be told for sure. */
export function isAlive(mark: string): boolean | undefined {
  const [where, pid = "", start] = mark.split(".");
  if (!/^[1-9]\d{0,8}$/.test(pid)) return false;
  if (where !== thisPlace()) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (fault) {
    if (errorCode(fault) === "ESRCH") return false;
  }
  const status = statusOf(Number(pid));
  return status && !status.zombie && status.start === start;
}

/** Where a process id means one process: a machine, or a container on it. */
function thisPlace(): string {
  place ??= digest(`${hostname()} ${fromProc(() => readlinkSync("/proc/self/ns/pid"))}`).slice(0, 8);
  return place;
}

function statusOf(pid: number): { zombie: boolean; start: string | undefined } | undefined {
  const line = fromProc(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = line?.slice(line.lastIndexOf(")") + 2).split(" ");
  return fields && { zombie: fields[0] === "Z", start: fields[19] };
}

function fromProc(read: () => string): string | undefined {
  try {
    return process.platform === "linux" ? read() : undefined;
  } catch {
    return undefined;
  }
}
