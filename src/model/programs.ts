// Where a system finds a program. Windows needs more than its PATH for a shell.
import { win32 } from "node:path";
import { type Environment, readVariable, type World } from "./world.ts";

type Disk = Pick<World, "kindOf">;

/** WSL's bash.exe and its alias run another system, which has neither the step's programs nor its paths. */
const WSL_FOLDER = /\\(System32|SysWOW64|Sysnative|WindowsApps)\\[^\\]+$/i;

/** Every file that a program's name may mean on Windows, best first. With a `cwd`, that folder is searched too. */
function listWindowsPrograms(program: string, env: Environment, disk: Disk, cwd?: string): string[] {
  const listed = (name: string, fallback = "") =>
    (readVariable(env, name, "windows") ?? fallback).split(";").filter(Boolean);
  const folders = [...(cwd === undefined ? [] : [cwd]), ...(/[\\/]/.test(program) ? [] : listed("PATH"))];
  const endings = [...(win32.extname(program) ? [""] : []), ...listed("PATHEXT", ".COM;.EXE;.BAT;.CMD")];
  const stems = folders.map((folder) => win32.resolve(cwd ?? "", folder.replaceAll('"', ""), program));
  return stems
    .flatMap((stem) => endings.map((ending) => stem + ending.toLowerCase()))
    .filter((path) => disk.kindOf(path) === "file");
}

export function findWindowsProgram(
  program: string,
  env: Environment,
  disk: Disk,
  cwd?: string,
): string | undefined {
  return listWindowsPrograms(program, env, disk, cwd)[0];
}

/** `sh` or `bash`: the one on PATH, or else that of Git for Windows, which puts only `git` there. */
export function findWindowsShell(name: string, env: Environment, disk: Disk): string | undefined {
  const onPath = listWindowsPrograms(name, env, disk).find((path) => !WSL_FOLDER.test(path));
  if (onPath) return onPath;
  const under = (variable: string, ...parts: string[]) => {
    const folder = readVariable(env, variable, "windows");
    return folder ? [win32.join(folder, ...parts)] : [];
  };
  // git.exe is in cmd\, bin\ or mingw64\bin\. Git's own bin\ has the launchers that put its tools on PATH.
  const installs = [
    ...listWindowsPrograms("git", env, disk).flatMap((git) => [
      win32.join(git, "../.."),
      win32.join(git, "../../.."),
    ]),
    ...under("ProgramFiles", "Git"),
    ...under("LOCALAPPDATA", "Programs", "Git"),
    ...under("USERPROFILE", "scoop", "apps", "git", "current"),
  ];
  return installs
    .map((folder) => win32.join(folder, "bin", `${name}.exe`))
    .find((path) => disk.kindOf(path) === "file");
}
