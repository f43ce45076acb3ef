import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { kindOf } from "./kind.ts";

/**
 * Makes a folder and those above it. Node's recursive `mkdir` never returns where a folder exists and yet
 * takes no child, as /proc does.
 */
export function makeFolder(path: string, mode?: number): void {
  if (kindOf(path) === "folder") return;
  if (dirname(path) !== path) makeFolder(dirname(path), mode);
  try {
    mkdirSync(path, { mode });
  } catch (fault) {
    // Another run may have made it meanwhile.
    if (kindOf(path) !== "folder") throw fault;
  }
}

export function makePrivateFolder(path: string): void {
  makeFolder(path, 0o700);
}

/**
 * Writes a file in the user's cache folder, for this user alone. A reader sees all of the old content or all
 * of the new. `content` is called only once the file can be written.
 */
export function replacePrivateFile(path: string, content: () => readonly (string | Uint8Array)[]): void {
  makePrivateFolder(dirname(path));
  const draft = `${path}.${process.pid}`;
  try {
    const file = openSync(draft, "wx", 0o600);
    try {
      for (const part of content()) writeFileSync(file, part);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
