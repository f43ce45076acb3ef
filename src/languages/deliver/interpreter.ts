import { posix } from "node:path";
import type { ScriptProgram } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";

const ASSIGNMENT = /^([A-Za-z_]\w*)=([^$"'\\]*)$/;

/** The command from a script's runner or `#!` line, adapted to this system. */
export function interpreterOf(
  program: Pick<ScriptProgram, "interpreter">,
  world: World,
): string[] | undefined {
  const [name, ...flags] = withoutEnv(program.interpreter ?? []).words;
  if (name === undefined) return undefined;
  return [world.os === "windows" && name.startsWith("/") ? posix.basename(name) : name, ...flags];
}

/** What `#!/usr/bin/env -S NAME=value …` sets, which `interpreterOf` leaves out. */
export function interpreterVariables(program: ScriptProgram): Record<string, string> {
  return Object.fromEntries(withoutEnv(program.interpreter ?? []).variables);
}

/** Starting the interpreter ourselves lets us say that it is missing, and works where there is no `env`. */
function withoutEnv(written: string[]): { words: string[]; variables: [string, string][] } {
  const unchanged = { words: written, variables: [] };
  const [first = "", second = "", ...others] = written;
  if (posix.basename(first) !== "env") return unchanged;

  const words = [second.replace(/^(-S|--split-string=?)/, ""), ...others].filter(Boolean);
  const variables: [string, string][] = [];
  for (const word of words) {
    const [, name, value = ""] = ASSIGNMENT.exec(word) ?? [];
    if (name === undefined) break;
    variables.push([name, value]);
  }
  const command = words.slice(variables.length);
  // Its other options, and what it would expand or unquote, are left to `env` itself.
  return /^-|=/.test(command[0] ?? "-") ? unchanged : { words: command, variables };
}
