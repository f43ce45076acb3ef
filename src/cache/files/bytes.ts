import { createHash } from "node:crypto";
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";

export type Bytes = AsyncIterable<Uint8Array>;

const CHUNK = 128 * 1024;
const LONGEST_STALL_MS = 20;

let lastTurn = 0;

/**
 * Reads up to `size` bytes of an open file. Blocking reads are several times faster on small files, so it uses
 * those, and yields to the event loop now and then.
 */
export async function* readRange(file: number, start: number, size: number): Bytes {
  for (let done = 0; done < size; ) {
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK, size - done));
    const length = readSync(file, chunk, 0, chunk.length, start + done);
    if (length === 0) return;
    done += length;
    yield chunk.subarray(0, length);
    if (Math.abs(Date.now() - lastTurn) > LONGEST_STALL_MS) {
      await nextTurn();
      lastTurn = Date.now();
    }
  }
}

export async function* readBytes(path: string, size: number): Bytes {
  const file = openSync(path, "r");
  try {
    yield* readRange(file, 0, size);
  } finally {
    closeSync(file);
  }
}

export async function writeBytes(path: string, bytes: Bytes): Promise<void> {
  const file = openSync(path, "wx", 0o600);
  try {
    for await (const chunk of bytes) {
      for (let done = 0; done < chunk.length; ) done += writeSync(file, chunk, done);
    }
  } finally {
    closeSync(file);
  }
}

export async function hashBytes(bytes: Bytes, signal?: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of bytes) {
    signal?.throwIfAborted();
    hash.update(chunk);
  }
  return hash.digest("hex");
}

export class DamageError extends Error {
  override name = "DamageError";
}

/** Passes bytes through, and throws at the end if their size or hash is not the expected one. */
export async function* verified(bytes: Bytes, expected: { hash: string; size: number }): Bytes {
  const hash = createHash("sha256");
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > expected.size) break;
    hash.update(chunk);
    yield chunk;
  }
  if (size !== expected.size || hash.digest("hex") !== expected.hash) {
    throw new DamageError("a file's content does not match its checksum");
  }
}

/** Passes the bytes of the file `path` on, and throws if they contain a secret. */
export async function* rejectSecrets(bytes: Bytes, secrets: readonly string[], path: string): Bytes {
  const endsSecret = createFinder(secrets);
  for await (const chunk of bytes) {
    if (endsSecret(chunk)) throw new Error(`${path} contains a secret`);
    yield chunk;
  }
}

export async function holdsSecret(bytes: Bytes, secrets: readonly string[]): Promise<boolean> {
  if (secrets.length === 0) return false;
  const endsSecret = createFinder(secrets);
  for await (const chunk of bytes) if (endsSecret(chunk)) return true;
  return false;
}

/** Returns a function that is given a file's chunks in order, and also finds a secret that spans two. */
function createFinder(secrets: readonly string[]): (chunk: Uint8Array) => boolean {
  const needles = secrets.flatMap((secret) => [Buffer.from(secret), Buffer.from(secret, "utf16le")]);
  const longest = Math.max(...needles.map((needle) => needle.length));
  let tail = Buffer.alloc(0);
  return (chunk) => {
    const window = Buffer.concat([tail, chunk]);
    tail = window.subarray(-longest);
    return needles.some((needle) => window.includes(needle));
  };
}
