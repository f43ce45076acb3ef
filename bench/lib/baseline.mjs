import { join } from "node:path";
import { SPLAT } from "./peers.mjs";

export function baselineName(name) {
  return `${name} (baseline)`;
}

/** Adds, after each command that a target compares with a baseline, the same command for that other build of splat. */
export function withBaseline(commands, row, program, scratch) {
  const compared = new Set(row.targets.map(({ against }) => against));
  const swap = (argv) => argv.map((arg) => (arg === SPLAT[1] ? program : arg));
  return commands.flatMap((command) => {
    const name = baselineName(command.name);
    if (!program || !compared.has(name)) return command;
    // Older builds would replace each other's files in one cache folder.
    const env = { XDG_CACHE_HOME: join(scratch.root, "baseline-cache"), ...command.env };
    return [command, { ...command, name, env, argv: swap(command.argv), warmUp: command.warmUp?.map(swap) }];
  });
}

export function againstBaseline(name, atMost) {
  return { of: name, against: baselineName(name), atMost };
}
