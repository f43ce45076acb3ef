import { type Bytes, readBytes, verified } from "../files/bytes.ts";
import { onDisk } from "../files/walk.ts";
import type { Result } from "./result.ts";
import type { Bundle } from "./store.ts";

/** A result whose files are where the step left them. Reading one that holds a secret throws. */
export function workspaceBundle(root: string, result: Result, secrets: readonly string[]): Bundle {
  const paths = new Map(result.made.map(({ content, path }) => [content, path]));
  const needles = secrets.flatMap((secret) => [Buffer.from(secret), Buffer.from(secret, "utf16le")]);
  return {
    result,
    read(content) {
      const path = paths.get(content.hash) ?? "";
      const bytes = verified(readBytes(onDisk(root, path), content.size), content);
      return needles.length === 0 ? bytes : refusing(bytes, needles, path);
    },
    close() {},
  };
}

async function* refusing(bytes: Bytes, needles: readonly Buffer[], path: string): Bytes {
  const longest = Math.max(...needles.map((needle) => needle.length));
  let tail = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const window = Buffer.concat([tail, chunk]);
    if (needles.some((needle) => window.includes(needle))) throw new Error(`${path} holds a secret`);
    tail = window.subarray(-longest);
    yield chunk;
  }
}
