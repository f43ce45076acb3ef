import {
  accessSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { errorCode } from "./errors.ts";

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
  const temporary = `${path}.${process.pid}`;
  try {
    const file = openSync(temporary, "wx", 0o600);
    try {
      for (const part of content()) writeFileSync(file, part);
    } finally {
      closeSync(file);
    }
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** What is at a path, following links. */
export function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return "folder";
    return stats?.isFile() ? "file" : undefined;
  } catch (fault) {
    return isAppAlias(path, fault) ? "file" : undefined;
  }
}

/** A program from the Microsoft Store is a link that can be started, but not followed. */
function isAppAlias(path: string, fault: unknown): boolean {
  return process.platform === "win32" && errorCode(fault) === "EACCES" && /\.exe$/i.test(path);
}

export function isProgram(path: string): boolean {
  if (kindOf(path) !== "file") return false;
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
