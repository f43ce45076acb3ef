import { homedir } from "node:os";
import { join, type PlatformPath, posix, relative, resolve, sep, win32 } from "node:path";
import { type Os, readVariable, type World } from "./world.ts";

/** The path functions of an operating system, which need not be the current one. */
export function pathsOn(os: Os): PlatformPath {
  return os === "windows" ? win32 : posix;
}

/** The path of one of splat's own built files, such as a wrapper. */
export function assetPath(name: string, { os, assets }: Pick<World, "os" | "assets">): string {
  return assets + pathsOn(os).sep + name;
}

/** Whether two absolute paths name the same file. Windows ignores their case. */
export function isSamePath(one: string, other: string): boolean {
  return sep === "/" ? one === other : one.toLowerCase() === other.toLowerCase();
}

/** A relative path with forward slashes on every system. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, "/");
}

/** Makes a path that a user wrote absolute. A leading `~` is the home folder; `./~` is a file of that name. */
export function resolvePath(base: string, path: string, { os, env }: Pick<World, "os" | "env">): string {
  const isWindows = os === "windows";
  if (!(isWindows ? /^~($|[\\/])/ : /^~($|\/)/).test(path)) return resolve(base, path);
  const pipeline = readVariable(env, isWindows ? "USERPROFILE" : "HOME", os) || homedir();
  return resolve(join(pipeline, path.slice(1)));
}
