// Which PowerShell to start, and how.
import { win32 } from "node:path";
import type { Variables } from "../../model/plan.ts";
import type { ScriptProgram } from "../../model/tree.ts";
import { readVariable, type World } from "../../model/world.ts";
import { interpreterOf } from "../deliver/interpreter.ts";

type WithInterpreter = Pick<ScriptProgram, "interpreter">;

/** The command that runs one of splat's own scripts, whose path must follow. */
export function startPowerShell(program: WithInterpreter, world: World): string[] {
  const command = choosePowerShell(program, world);
  const has = (flag: RegExp) => command.some((arg) => flag.test(arg));
  // Out of the box, Windows PowerShell runs no script file at all, the wrapper included.
  const policy = world.os === "windows" && !has(/^-(ex|ep$)/i) ? ["-ExecutionPolicy", "Bypass"] : [];
  return [...command, ...(has(/^-nop(r|$)/i) ? [] : ["-NoProfile"]), ...policy, "-File"];
}

/** The script's own interpreter, or else pwsh. On Windows, powershell.exe stands in for a missing pwsh. */
export function choosePowerShell(program: WithInterpreter, world: World): string[] {
  const [name = "pwsh", ...flags] = interpreterOf(program, world) ?? [];
  const isMissing = world.os === "windows" && name === "pwsh" && !world.hasProgram("pwsh");
  // The wrapper's own -File takes the place of a last flag that would take the script.
  const takesScript = /^-(f(ile?|i)?|c(ommand)?)$/i.test(flags.at(-1) ?? "");
  return [isMissing ? "powershell.exe" : name, ...(takesScript ? flags.slice(0, -1) : flags)];
}

/**
 * Windows PowerShell cannot load the modules of PowerShell 7. pwsh takes their folders out of `PSModulePath` when it
 * starts powershell.exe, but not when it starts splat.
 */
export function powerShellVariables([command = ""]: readonly string[], world: World): Variables {
  const path = readVariable(world.env, "PSModulePath", world.os);
  if (world.os !== "windows" || !/^powershell(\.exe)?$/i.test(win32.basename(command)) || !path) return {};
  const isOfPwsh = (folder: string) =>
    /\\PowerShell\\Modules\\?$/i.test(folder) ||
    world.kindOf(win32.join(folder, "..", "pwsh.exe")) === "file";
  return {
    PSModulePath:
      path
        .split(";")
        .filter((folder) => folder && !isOfPwsh(folder))
        .join(";") || null,
  };
}
