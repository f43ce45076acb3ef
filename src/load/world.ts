import { delimiter, join } from "node:path";
import { type Environment, type Os, readVariable, type World } from "../model/world.ts";
import { isProgram, kindOf } from "../util/files.ts";
import { memoize } from "../util/memoize.ts";
import { cacheFolder, currentOs } from "./cache-folder.ts";
import { readDotenv } from "./formats/dotenv.ts";
import { loadValuesFile } from "./values-file.ts";

/** The real world. It remembers which programs there are, since many steps ask the same. */
export function createWorld({ cwd, env }: { cwd: string; env: Environment }): World {
  const os = currentOs();
  return {
    os,
    cwd,
    env,
    node: process.execPath,
    assets: import.meta.dirname,
    cacheDir: cacheFolder(os, env),
    kindOf,
    hasProgram: memoize((name) => programPaths(name, os, env).some(isProgram)),
    readDotenv,
    readValues: (path) => loadValuesFile(path).settings,
  };
}

function programPaths(name: string, os: Os, env: Environment): string[] {
  const extensions =
    os === "windows" ? (readVariable(env, "PATHEXT", os) ?? ".COM;.EXE;.BAT;.CMD").split(";") : [];
  const names = [name, ...extensions.map((extension) => name + extension)];
  const folders = (readVariable(env, "PATH", os) ?? "").split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => names.map((each) => join(folder.replace(/^"(.*)"$/, "$1"), each)));
}
