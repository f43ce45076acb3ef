import type { HostRequest } from "../../protocol.ts";
import { fs } from "../node.ts";

const CHANNEL = 3;
const LINE_END = 0x0a;
const buffer = Buffer.allocUnsafe(64 * 1024);

/** Blocks, so that nothing runs between two steps. Returns undefined once splat has exited. */
export function readRequest(): HostRequest | undefined {
  const parts: Buffer[] = [];
  while (parts.at(-1)?.at(-1) !== LINE_END) {
    const size = readSome();
    if (size === 0) return undefined;
    parts.push(Buffer.from(buffer.subarray(0, size)));
  }
  return JSON.parse(Buffer.concat(parts).toString());
}

function readSome(): number {
  try {
    return fs.readSync(CHANNEL, buffer);
  } catch (fault) {
    return (fault as NodeJS.ErrnoException).code === "EINTR" ? readSome() : 0;
  }
}

export function answer(code: number): void {
  fs.writeSync(CHANNEL, `${code}\n`);
}

/** Node has no `dup2`, but a file that is opened takes the lowest free descriptor. */
export function redirect(stdout: string, stderr: string): void {
  for (const [index, path] of [stdout, stderr].entries()) {
    const fd = index + 1;
    fs.closeSync(fd);
    if (fs.openSync(path, fs.constants.O_WRONLY) !== fd) throw new Error(`cannot send output to ${path}`);
  }
}
