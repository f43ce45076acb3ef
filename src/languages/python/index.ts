import { assetPath } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";
import { interpreterOf } from "../deliver/interpreter.ts";
import type { Call, Language } from "../language.ts";

export const PYTHON = /^(python|pypy)[\d.]*t?$|^py$/;

/** These name no particular Python, so whichever the system has may stand in. */
const ANY_PYTHON = /^python3?$/;

export function invoke({ program, args, world }: Call): Invocation {
  const [name = "python3", ...flags] = interpreterOf(program, world) ?? [];
  const isGeneric = !program.interpreter || (ANY_PYTHON.test(name) && !isUsable(name, world));
  const python = [isGeneric ? systemPython(world) : name, ...flags];
  const argv = [...python, program.path, ...args];
  // A variable, unlike -u, also gets through a launcher such as `uv run`.
  const isChosen = readVariable(world.env, "PYTHONUNBUFFERED", world.os) !== undefined;
  const env: Invocation["env"] = isChosen ? {} : { PYTHONUNBUFFERED: "1" };
  if (program.decoded === undefined) return { argv, env };
  const wrapper = assetPath("run-decoded.py", world);
  return { argv: [...python, wrapper, program.path, ...args], shown: argv, env, call: program.decoded };
}

/** On Windows, `python3` is usually a stub that opens the Store. */
function isUsable(name: string, world: World): boolean {
  return world.os !== "windows" && world.hasProgram(name);
}

function systemPython(world: World): string {
  if (world.os !== "windows")
    return ["python3", "python"].find((name) => world.hasProgram(name)) ?? "python3";
  // `py` follows the script's `#!` line, which can lead out of an active environment.
  const inEnvironment = ["VIRTUAL_ENV", "CONDA_PREFIX"].some((name) =>
    readVariable(world.env, name, world.os),
  );
  return !inEnvironment && world.hasProgram("py") ? "py" : "python";
}

export const python: Language = {
  name: "python",
  extensions: [".py"],
  interpreters: PYTHON,
  loadReader: async () => (await import("./read/script.ts")).readScript,
  invoke,
};
