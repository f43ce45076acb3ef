import { win32 } from "node:path";
import type { Launch } from "../model/plan.ts";
import { type Environment, readVariable, type World } from "../model/world.ts";

/** Whether Windows can find a step's program. If not, execa would go through cmd.exe, and only exit with 1. */
export function isWindowsProgram(
  { invocation, cwd }: Pick<Launch, "invocation" | "cwd">,
  env: Environment,
  world: Pick<World, "kindOf">,
): boolean {
  const [program = ""] = invocation.argv;
  const listed = (name: string, fallback = "") => (readVariable(env, name, "windows") ?? fallback).split(";");
  const folders = /[\\/]/.test(program) ? [""] : ["", ...listed("PATH")];
  const endings = ["", ...listed("PATHEXT", ".COM;.EXE;.BAT;.CMD")];
  return folders.some((folder) => {
    const path = win32.resolve(cwd, folder.replaceAll('"', ""), program);
    return endings.some((ending) => world.kindOf(path + ending) === "file");
  });
}
