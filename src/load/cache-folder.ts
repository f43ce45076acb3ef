import { homedir } from "node:os";
import { pathsOn } from "../model/paths.ts";
import { type Environment, type Os, readVariable } from "../model/world.ts";

export function currentOs(): Os {
  if (process.platform === "win32") return "windows";
  return process.platform === "darwin" ? "macos" : "linux";
}

export function cacheFolder(os: Os, env: Environment, home = homeFolder): string {
  const { join, isAbsolute } = pathsOn(os);
  const chosen = readVariable(env, "XDG_CACHE_HOME", os);
  if (chosen && isAbsolute(chosen)) return join(chosen, "splat");
  if (os === "windows") {
    return join(readVariable(env, "LOCALAPPDATA", os) || join(home(), "AppData", "Local"), "splat", "cache");
  }
  return join(env.HOME || home(), os === "macos" ? "Library/Caches" : ".cache", "splat");
}

/** A user in a container may have no home. A shared folder would let others plant a cache, so none is used. */
function homeFolder(): string {
  try {
    return homedir();
  } catch {
    return "/nonexistent";
  }
}
