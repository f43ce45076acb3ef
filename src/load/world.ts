import { delimiter, dirname, join } from "node:path";
import { findWindowsProgram, findWindowsShell } from "../model/programs.ts";
import type { Environment, World } from "../model/world.ts";
import { isProgram, kindOf } from "../util/files.ts";
import { memoize } from "../util/memoize.ts";
import { cacheFolder, currentOs } from "./cache-folder.ts";
import { readDotenv } from "./formats/dotenv.ts";
import { loadValuesFile } from "./values-file.ts";

/** The real world. It remembers which programs there are, since many steps ask the same. */
export function createWorld({ cwd, env }: { cwd: string; env: Environment }): World {
  const os = currentOs();
  const findShell = memoize((name: string) =>
    os === "windows" ? findWindowsShell(name, env, { kindOf }) : name,
  );
  const packageBinFolders: World["packageBinFolders"] = memoize((folder) => {
    const isPackage = kindOf(join(folder, "package.json")) === "file";
    const above = dirname(folder) === folder ? [] : packageBinFolders(dirname(folder));
    return isPackage ? [join(folder, "node_modules", ".bin"), ...above] : above;
  });
  function hasProgram(name: string): boolean {
    if (os !== "windows")
      return (env.PATH ?? "").split(delimiter).some((folder) => folder && isProgram(join(folder, name)));
    return (name === "bash" ? findShell(name) : findWindowsProgram(name, env, { kindOf })) !== undefined;
  }
  return {
    os,
    cwd,
    env,
    node: process.execPath,
    assets: import.meta.dirname,
    cacheDir: cacheFolder(os, env),
    kindOf,
    hasProgram: memoize(hasProgram),
    findShell,
    packageBinFolders,
    readDotenv,
    readValues: (path) => loadValuesFile(path).settings,
  };
}
