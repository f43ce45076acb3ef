import { posix } from "node:path";
import { assetPath, pathsOn } from "../../model/paths.ts";
import type { Invocation } from "../../model/plan.ts";
import { readVariable, type World } from "../../model/world.ts";
import { interpreterOf } from "../deliver/interpreter.ts";
import type { Call, Language } from "../language.ts";

export const PYTHON = /^(python|pypy)[\d.]*t?$|^py$/;

/** These name no particular Python, so whichever the system has may stand in. */
const ANY_PYTHON = /^python3?$/;

/** What the reader keeps in a declaration's `details`. */
export type Details = {
  /** The script has relative imports, so it runs as this module, with this folder first on `sys.path`. */
  module?: { name: string; folder: string };
};

/**
 * Does what `-m` does, from another working folder, and without a `PYTHONPATH` that children would inherit. The
 * script's own folder is searched last, for a script that also imports its siblings by their bare names.
 */
const RUN_MODULE = [
  "import runpy, sys",
  "sys.path.insert(0, sys.argv.pop(1))",
  "sys.path.append(sys.argv.pop(1))",
  "runpy._run_module_as_main(sys.argv.pop(1))",
].join("; ");

export function invoke(call: Call): Invocation {
  const { program, declaration, args, world } = call;
  const python = choosePython(call);
  const argv = [...python, program.path, ...args];
  // A variable, unlike -u, also gets through a launcher such as `uv run`.
  const isChosen = readVariable(world.env, "PYTHONUNBUFFERED", world.os) !== undefined;
  const env: Invocation["env"] = isChosen ? {} : { PYTHONUNBUFFERED: "1" };
  const { module } = (declaration.details ?? {}) as Details;
  if (module) {
    const shown = [...python, "-m", module.name, ...args];
    const folders = [module.folder, pathsOn(world.os).dirname(program.path)];
    return { argv: [...python, "-c", RUN_MODULE, ...folders, module.name, ...args], shown, env };
  }
  if (program.decoded === undefined) return { argv, env };
  const wrapper = assetPath("run-decoded.py", world);
  return { argv: [...python, wrapper, program.path, ...args], shown: argv, env, call: program.decoded };
}

/** A `venv` replaces any Python that a `#!` line names, but no launcher such as `uv`, and no path under `runners`. */
function choosePython({ program, python: ofVenv, world }: Call): string[] {
  const [name = "python3", ...flags] = interpreterOf(program, world) ?? [];
  if (ofVenv && PYTHON.test(program.hasRunner ? name : posix.basename(name))) return [ofVenv, ...flags];
  const isGeneric = !program.interpreter || (ANY_PYTHON.test(name) && !isUsable(name, world));
  return [isGeneric ? systemPython(world) : name, ...flags];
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
