import type { ArgParser, Declaration, Param } from "../../../model/declaration.ts";
import { nameKey } from "../../../model/names.ts";
import { type Place, type Problem, warning } from "../../../model/problem.ts";
import { rawText } from "../../../model/value.ts";
import { distinctParams } from "../../subcommands.ts";

/** What argparse and click have in common: a command line, or the part of one after a subcommand. */
export interface Command {
  description?: string;
  params: Param[];
  groups: { members: Param[]; required: boolean }[];
  subcommands?: Subcommands;
  /** The command accepts arguments that it does not declare. */
  rest: boolean;
  /** What could not be read. */
  problems: Problem[];
}

export interface Subcommands {
  name?: string;
  at: Place;
  description?: string;
  required: boolean;
  /** All their names are constants. */
  complete: boolean;
  commands: { names: string[]; command: Command }[];
}

export const DOUBTS = { condition: "it is added under a condition", loop: "it is added in a loop" };

export function unread(message: string, at: Place): Problem {
  const hint =
    'Declare the missing parameters under "params" in a "# splat:" header, or pass them after "--".';
  return warning(message, { at, hint, wantsParams: true });
}

/** A command line of which nothing could be read. */
export function unreadCommand(message: string, at: Place): Command {
  return { params: [], groups: [], rest: true, problems: [unread(message, at)] };
}

interface Level {
  command: Command;
  onlyWith?: Param["onlyWith"];
  /** Its own parameters, and the one that picks its subcommand. */
  params: Param[];
}

export function buildDeclaration(top: Command, parser: ArgParser): Declaration {
  const levels = listLevels(top, undefined, new Set(top.params.map(({ name }) => nameKey(name))));
  const problems = [...new Set(levels.flatMap(({ command }) => command.problems))];
  const rest = problems.length > 0 || levels.some(({ command }) => command.rest);
  const declared = levels.flatMap((level) => level.params);
  const params = distinctParams(declared, problems);
  const required = top.groups.filter((group) => group.required && group.members.length > 0);
  return {
    description: top.description,
    params: rest ? params : withListAsRest(params),
    // If every option was read, a name that an entry adds cannot be one, so it is sent as a variable.
    style: rest || params.some((param) => param.rest) ? "flags" : "variables",
    // A remainder takes all that is left. click's UNPROCESSED list does not say that unknown options are accepted.
    rest:
      rest &&
      !params.some(
        ({ channel, onlyWith }) => channel?.via === "positional" && channel.remainder && !onlyWith,
      ),
    ...(params.length === 0 && problems.length > 0 ? { argsUnread: true } : { parser }),
    exclusive: listExclusiveGroups(levels, params),
    requireOne: required.map(({ members }) => members.map(({ name }) => name)),
    problems,
  };
}

/**
 * A positional list, such as `files`, takes the arguments after `--`. With subcommands it is unclear whose they
 * are.
 */
function withListAsRest(params: Param[]): Param[] {
  if (params.some(({ rest, onlyWith }) => rest || onlyWith)) return params;
  const list = params.find(
    ({ channel, type, count }) => channel?.via === "positional" && type === "list" && !count?.max,
  );
  return params.map((param) => (param === list ? { ...param, rest: true } : param));
}

function listLevels(command: Command, onlyWith: Param["onlyWith"], taken: Set<string>): Level[] {
  const params = command.params.map((param) => ({ ...param, onlyWith }));
  const { subcommands } = command;
  if (!subcommands) return [{ command, onlyWith, params }];

  const { at, description, required, complete, commands } = subcommands;
  for (const param of commands.flatMap((inner) => inner.command.params)) taken.add(nameKey(param.name));
  const name = freeName(subcommands.name ?? "command", onlyWith?.values[0], taken);
  const choices = complete ? commands.flatMap(({ names }) => names.map(rawText)) : undefined;
  const channel = { via: "positional", once: true } as const;
  const picker: Param = { name, at, type: "string", description, required, choices, onlyWith, channel };
  return [
    { command, onlyWith, params: [...params, picker] },
    ...commands.flatMap((inner) => listLevels(inner.command, { name, values: inner.names }, taken)),
  ];
}

function freeName(wanted: string, outer: string | undefined, taken: Set<string>): string {
  const qualified = outer === undefined ? `sub${wanted}` : `${outer.replace(/[^\w-]/g, "-")}-${wanted}`;
  let name = taken.has(nameKey(wanted)) ? qualified : wanted;
  for (let number = 2; taken.has(nameKey(name)); number++) name = `${qualified}-${number}`;
  taken.add(nameKey(name));
  return name;
}

/** A group is kept unless another subcommand takes two of its names together. */
function listExclusiveGroups(levels: readonly Level[], params: readonly Param[]): string[][] {
  const byChannel = byIdentity(params);
  const nameIn = ({ onlyWith }: Level, member: Param): string[] => {
    const same = byChannel.get(identity(member)) ?? [];
    const found = same.find((param) => isUnder(param, onlyWith));
    return found ? [found.name] : [];
  };
  const groups = levels.flatMap((level) =>
    level.command.groups.map(({ members }) => ({
      level,
      names: members.flatMap((one) => nameIn(level, one)),
    })),
  );
  if (groups.length === 0) return [];

  const namesOf = new Map(
    levels.map((level) => [level, new Set(level.params.flatMap((one) => nameIn(level, one)))]),
  );
  const declared = new Set(groups.map(({ level, names }) => JSON.stringify([level.onlyWith, names])));
  const distinct = new Map(groups.map(({ names }) => [names.join(" "), names]));
  const holdsIn = (level: Level, names: string[]): boolean =>
    names.filter((name) => namesOf.get(level)?.has(name)).length < 2 ||
    declared.has(JSON.stringify([level.onlyWith, names]));
  return [...distinct.values()].filter(
    (names) => names.length > 1 && levels.every((level) => holdsIn(level, names)),
  );
}

function byIdentity(params: readonly Param[]): Map<string, Param[]> {
  const found = new Map<string, Param[]>();
  for (const param of params) found.set(identity(param), [...(found.get(identity(param)) ?? []), param]);
  return found;
}

/** What stays the same when a parameter is renamed after its subcommand. */
function identity({ channel, name }: Param): string {
  return channel?.via === "positional" ? name : JSON.stringify(channel);
}

function isUnder({ onlyWith }: Param, level: Param["onlyWith"]): boolean {
  if (!onlyWith || !level) return onlyWith === level;
  return onlyWith.name === level.name && level.values.every((value) => onlyWith.values.includes(value));
}
