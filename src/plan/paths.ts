import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { readVariable, type World } from "../model/world.ts";

/** Makes a path that a user wrote absolute. A leading `~` is the home folder; `./~` is a file of that name. */
export function resolvePath(base: string, path: string, { os, env }: Pick<World, "os" | "env">): string {
  const isWindows = os === "windows";
  if (!(isWindows ? /^~($|[\\/])/ : /^~($|\/)/).test(path)) return resolve(base, path);
  const home = readVariable(env, isWindows ? "USERPROFILE" : "HOME", os) || homedir();
  return resolve(join(home, path.slice(1)));
}
