import type { Param } from "../model/declaration.ts";
import { nameKey } from "../model/names.ts";
import { type Problem, warning } from "../model/problem.ts";

/**
 * Subcommands may each declare one name, while a step has each name once. Those that agree become one
 * parameter; one that differs is named after its subcommand, as `upload-force`.
 */
export function distinctParams(declared: readonly Param[], problems: Problem[]): Param[] {
  const positions = numberPositionals(declared);
  const kept = new Map<string, Kept>();
  for (const param of declared) {
    const shape = shapeOf(param, positions.get(param));
    const earlier = kept.get(nameKey(param.name));
    if (earlier?.param.onlyWith && param.onlyWith && earlier.shape === shape) {
      const values = [...earlier.param.onlyWith.values, ...param.onlyWith.values];
      earlier.param = { ...earlier.param, onlyWith: { name: param.onlyWith.name, values } };
      continue;
    }
    const command = param.onlyWith?.values[0]?.replace(/[^\w-]/g, "-");
    const name = earlier && command ? `${command}-${param.name}` : param.name;
    if (kept.has(nameKey(name))) problems.push(nameClashProblem(param));
    else kept.set(nameKey(name), { param: { ...param, name }, shape, position: positions.get(param) });
  }
  return withDistinctAliases(inPositionOrder([...kept.values()]));
}

interface Kept {
  param: Param;
  shape: string;
  position: number | undefined;
}

/** The place of each positional of a subcommand among that subcommand's own. */
function numberPositionals(declared: readonly Param[]): Map<Param, number> {
  const counts = new Map<string, number>();
  const positions = new Map<Param, number>();
  for (const param of declared) {
    if (!param.onlyWith || param.channel?.via !== "positional") continue;
    const command = JSON.stringify(param.onlyWith);
    const position = (counts.get(command) ?? 0) + 1;
    counts.set(command, position);
    positions.set(param, position);
  }
  return positions;
}

/** All that decides how a parameter is checked and sent. */
function shapeOf(param: Param, position: number | undefined): string {
  const { name, at, description, aliases, onlyWith, ...rules } = param;
  return JSON.stringify([onlyWith?.name, position, rules]);
}

/** Positionals are sent in declared order, so one that subcommands share must follow all that they put first. */
function inPositionOrder(kept: readonly Kept[]): Param[] {
  const queue = kept
    .filter(({ position }) => position)
    .sort((a, b) => (a.position ?? 0) - (b.position ?? 0))
    .values();
  return kept.map((slot) => (slot.position ? (queue.next().value ?? slot) : slot).param);
}

/** A shared letter is kept, since the subcommand before it says whose it is, and splat must not take it for its own. */
function withDistinctAliases(params: Param[]): Param[] {
  const owners = new Map<string, number>();
  for (const alias of params.flatMap((param) => param.aliases ?? [])) {
    owners.set(alias, (owners.get(alias) ?? 0) + 1);
  }
  return params.map((param) => {
    const aliases = param.aliases?.filter((alias) => alias.length === 1 || owners.get(alias) === 1);
    return { ...param, aliases: aliases?.length ? aliases : undefined };
  });
}

function nameClashProblem({ name, at, required, sendDefault }: Param): Problem {
  const problem = warning(`"${name}" cannot be told apart from an earlier name, so it gets no value`, {
    at,
    hint: "Names are compared without case, - and _. Rename one of the two.",
  });
  return required || sendDefault ? { ...problem, severity: "error" } : problem;
}
