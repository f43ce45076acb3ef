import { closeSync, openSync, readdirSync, readSync } from "node:fs";
import { join } from "node:path";
import { LIMITS, SIZE_LIMIT } from "../../model/limits.ts";
import { error, type Place, type Problem, SplatError } from "../../model/problem.ts";
import { decode, withLineFeeds } from "../../util/decode.ts";
import { errorCode, errorMessage } from "../../util/errors.ts";
import { kindOf } from "../../util/files.ts";

/** A file with more syntax errors than this is probably in another format. */
export const MAX_SYNTAX_ERRORS = 10;

/** One buffer for all reads, which is quicker than asking each file for its size. */
const readBuffer = Buffer.allocUnsafeSlow(64 * 1024);

const REASONS = new Map([
  ["ENOENT", "it does not exist"],
  ["ENOTDIR", "it does not exist"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
  ["ELOOP", "its symbolic links form a loop"],
]);

/** Describes a system error as a clause. */
export function describeSystemError(thrown: unknown): string {
  return REASONS.get(errorCode(thrown) ?? "") ?? errorMessage(thrown);
}

/** What is in a folder, with links followed. A link to nothing, a socket and their like have no kind. */
export function listFolder(folder: string): { name: string; kind?: "file" | "folder" }[] {
  return readdirSync(folder, { withFileTypes: true }).map((found) => {
    const { name } = found;
    if (found.isFile()) return { name, kind: "file" };
    return { name, kind: found.isDirectory() ? "folder" : kindOf(join(folder, name)) };
  });
}

/** `NAME.yaml` or `NAME.yml` in a folder. */
export function findYaml(folder: string, name: string, problems: Problem[] = []): string | undefined {
  const paths = [join(folder, `${name}.yaml`), join(folder, `${name}.yml`)];
  const [file, second] = paths.filter((path) => kindOf(path) === "file");
  if (second !== undefined) {
    const message = `there is both a ${name}.yaml and a ${name}.yml`;
    problems.push(error(message, { at: { file: second }, hint: "Remove one of the two." }));
  }
  return file;
}

/** The first `limit` bytes of a file or a pipe, or all of it if it is shorter. */
export function readPrefix(path: string, limit: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total < limit; ) {
      const count = readSync(descriptor, readBuffer, 0, Math.min(limit - total, readBuffer.length), null);
      if (count === 0) break;
      chunks.push(Buffer.from(readBuffer.subarray(0, count)));
      total += count;
    }
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

/** A file's text in any encoding that splat reads, with `\n` line ends. Throws a SplatError. */
export function readText(path: string): string {
  const at = { file: path };
  let bytes: Buffer;
  try {
    bytes = readPrefix(path, LIMITS.fileBytes + 1);
  } catch (thrown) {
    refuse(`the file cannot be read: ${describeSystemError(thrown)}`, at);
  }
  if (bytes.length > LIMITS.fileBytes) {
    refuse(`the file is over the limit of ${SIZE_LIMIT}`, at, "Pass large data to a step by its path.");
  }
  const { text, encoding } = decode(bytes);
  if (encoding === "utf-32") refuse("the file is saved as UTF-32", at, "Save the file as UTF-8.");
  if (text.includes("\0")) {
    refuse(
      "the file contains NUL bytes: it is not text, or it mixes UTF-16 with UTF-8",
      at,
      "Save the file as UTF-8.",
    );
  }
  // The `copy` of Windows ends a file with Ctrl-Z.
  return withLineFeeds(text.endsWith("\x1a") ? text.slice(0, -1) : text);
}

/** Throws an error about a file. Its content may be secret, so the line is never quoted. */
export function refuse(message: string, at: Place, hint?: string): never {
  throw new SplatError([error(message, { at, hint, unquotable: true })]);
}
