import { accessSync, constants, statSync } from "node:fs";

/** What is at a path, links followed. */
export function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return "folder";
    return stats?.isFile() ? "file" : undefined;
  } catch {
    return undefined;
  }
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
