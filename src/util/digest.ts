import { hash } from "node:crypto";

export function digest(text: string | Uint8Array): string {
  return hash("sha256", text);
}

/** Serialises data as JSON after a checksum line, so that damage is detected. */
export function seal(data: unknown): Buffer {
  const body = JSON.stringify(data);
  return Buffer.from(`${digest(body)}\n${body}`);
}

/** The data that `seal` wrote, or undefined if it is damaged. */
export function unseal(sealed: Buffer): unknown {
  const lineEnd = sealed.indexOf("\n");
  const body = sealed.subarray(lineEnd + 1);
  if (lineEnd === -1 || sealed.toString("latin1", 0, lineEnd) !== digest(body)) return undefined;
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}
