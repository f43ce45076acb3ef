import type { Param } from "../../model/declaration.ts";
import { nameKey } from "../../model/names.ts";
import { type Problem, warning } from "../../model/problem.ts";

/**
 * Subcommands may each declare one name, while a step has each name once. Those that agree become one
 * parameter; one that differs is named after its subcommand, as `upload-force`.
 */
export function distinctParams(declared: readonly Param[], problems: Problem[]): Param[] {
  const shapes = shapesOf(declared);
  const kept = new Map<string, { param: Param; shape: string | undefined }>();
  for (const param of declared) {
    const shape = shapes.get(param);
    const earlier = kept.get(nameKey(param.name));
    if (earlier?.param.onlyWith && param.onlyWith && earlier.shape === shape) {
      const values = [...earlier.param.onlyWith.values, ...param.onlyWith.values];
      earlier.param = { ...earlier.param, onlyWith: { name: param.onlyWith.name, values } };
      continue;
    }
    const command = param.onlyWith?.values[0]?.replace(/[^\w-]/g, "-");
    const name = earlier && command ? `${command}-${param.name}` : param.name;
    if (kept.has(nameKey(name))) problems.push(clash(param));
    else kept.set(nameKey(name), { param: { ...param, name }, shape });
  }
  return withDistinctAliases(Array.from(kept.values(), ({ param }) => param));
}

/** All that decides how each parameter is checked and sent, its place among the positionals included. */
function shapesOf(declared: readonly Param[]): Map<Param, string> {
  const positionals = new Map<string, number>();
  const shapes = new Map<Param, string>();
  for (const param of declared) {
    const command = JSON.stringify(param.onlyWith ?? null);
    const position = param.channel?.via === "positional" ? (positionals.get(command) ?? 0) + 1 : undefined;
    if (position) positionals.set(command, position);
    const { name, at, description, aliases, onlyWith, ...rules } = param;
    shapes.set(param, JSON.stringify([onlyWith?.name, position, rules]));
  }
  return shapes;
}

function withDistinctAliases(params: Param[]): Param[] {
  const owners = new Map<string, number>();
  for (const alias of params.flatMap((param) => param.aliases ?? [])) {
    owners.set(alias, (owners.get(alias) ?? 0) + 1);
  }
  return params.map((param) => {
    const aliases = param.aliases?.filter((alias) => owners.get(alias) === 1);
    return { ...param, aliases: aliases?.length ? aliases : undefined };
  });
}

function clash({ name, at, required, sendDefault }: Param): Problem {
  const problem = warning(`"${name}" cannot be told from an earlier name, so it gets no value`, {
    at,
    hint: "Names match whatever their case, - and _. Give this one a name of its own.",
  });
  return required || sendDefault ? { ...problem, severity: "error" } : problem;
}
