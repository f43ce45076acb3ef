import { LIMITS } from "../../model/limits.ts";
import type { Raw } from "../../model/value.ts";
import { type Bytes, readBytes, rejectSecrets, verified } from "../files/bytes.ts";
import type { Item } from "../files/snapshot.ts";
import { onDisk } from "../files/walk.ts";

/** Where results are kept. */
export interface Store {
  /** Undefined if it has none. The caller closes the bundle. */
  get(key: string): Promise<Bundle | undefined>;
  /** Stores the bundle atomically. */
  put(bundle: Bundle): Promise<void>;
}

/** A store refuses one result for its size, and may still take others. */
export class TooLargeError extends Error {}

/** A result with the contents of its files. */
export interface Bundle {
  result: Result;
  /** Must be called in the order of `contentsOf`, reading each to its end. Throws if the bytes are damaged. */
  read(content: Content): Bytes;
  close(): void;
}

/** Calls `use` with a stored bundle, and closes it. Undefined if the store has none. */
export async function withBundle<T>(
  store: Store,
  key: string,
  use: (bundle: Bundle) => Promise<T>,
): Promise<T | undefined> {
  const bundle = await store.get(key);
  try {
    return bundle && (await use(bundle));
  } finally {
    bundle?.close();
  }
}

/** A result whose files are where the step left them. Reading one that holds a secret throws. */
export function workspaceBundle(root: string, result: Result, secrets: readonly string[]): Bundle {
  const paths = new Map(result.made.map(({ content, path }) => [content, path]));
  return {
    result,
    read(content) {
      const path = paths.get(content.hash) ?? "";
      const bytes = verified(readBytes(onDisk(root, path), content.size), content);
      return secrets.length === 0 ? bytes : rejectSecrets(bytes, secrets, path);
    },
    close() {},
  };
}

/** What a run that passed left behind. It holds no path of the checkout, and no secret. */
export interface Result {
  /** The fingerprint of all that went in. */
  key: string;
  outputs: [name: string, value: Raw][];
  /** The artifacts that the step made, each folder before what is in it. */
  made: MadeItem[];
  /**
   * What matched `artifacts`, but was not written, or is a source that a person may have written.
   * It is never stored or restored, and the result is valid only while it is unchanged.
   */
  found: Item[];
}

export interface MadeItem extends Item {
  /** It matches `sources` too, but the step created it and no person has changed it. */
  generated?: true;
}

export interface Content {
  hash: string;
  size: number;
}

/** The contents of a result's files, each once, in the order in which stores keep them. */
export function contentsOf({ made }: Result): Content[] {
  const sizes = new Map(made.filter(({ kind }) => kind === "file").map((file) => [file.content, file.size]));
  return Array.from(sizes, ([hash, size]) => ({ hash, size }));
}

export function sizeOf(result: Result): number {
  return contentsOf(result).reduce((sum, { size }) => sum + size, 0);
}

/** A result may come from another machine, so its whole shape is validated. */
export function isResultFor(key: string, data: unknown): data is Result {
  const result = (data ?? {}) as Partial<Result>;
  return (
    result.key === key &&
    isPairs(result.outputs, 0) &&
    Array.isArray(result.made) &&
    Array.isArray(result.found) &&
    [...result.made, ...result.found].every(isItem) &&
    new Set(result.made.map(({ path }) => path)).size === result.made.length
  );
}

function isItem(data: unknown): boolean {
  const { path, kind, mode, size, content } = (data ?? {}) as Partial<Item>;
  if (typeof path !== "string" || typeof content !== "string") return false;
  if (!isCount(mode) || mode > 0o777 || !isCount(size)) return false;
  return kind === "file" ? /^[0-9a-f]{64}$/.test(content) : kind === "folder" || kind === "link";
}

function isCount(data: unknown): data is number {
  return Number.isSafeInteger(data) && (data as number) >= 0;
}

function isPairs(data: unknown, depth: number): boolean {
  if (!Array.isArray(data)) return false;
  return data.every((pair) => Array.isArray(pair) && typeof pair[0] === "string" && isRaw(pair[1], depth));
}

function isRaw(data: unknown, depth: number): boolean {
  const raw = data as Raw | undefined;
  if (depth > LIMITS.nesting) return false;
  switch (raw?.kind) {
    case "null":
      return true;
    case "text":
      return typeof raw.text === "string";
    case "list":
      return Array.isArray(raw.items) && raw.items.every((item) => isRaw(item, depth + 1));
    case "object":
      return isPairs(raw.entries, depth + 1);
    default:
      return false;
  }
}
