import type { Param } from "../../../model/declaration.ts";
import { nameKey } from "../../../model/names.ts";
import type { Problem } from "../../../model/problem.ts";
import { rawLiteral } from "../../../model/value.ts";
import { withoutBanners } from "../../banners.ts";
import type { Syntax } from "../walk/syntax.ts";
import { argumentOf, booleanOf, type Call, itemsOf, type Operand, textOf } from "../walk/values.ts";
import { type Action, readAction } from "./argparse-param.ts";
import { type Command, DOUBTS, type Subcommands, unread } from "./command.ts";
import { nameFrom, summaryOf } from "./literals.ts";

type Uncertainty = "condition" | "loop" | undefined;

/** The calls that built one `ArgumentParser`. */
export interface Parser {
  call: Call;
  added: { call: Call; group?: Group; doubt: Uncertainty }[];
  defaults: Map<string, Operand>;
  subparsers?: { call: Call; parsers: { parser: Parser; doubt: Uncertainty }[]; complete: boolean };
  problems: Problem[];
}

/** A mutually exclusive group. */
export interface Group {
  call: Call;
}

type GroupedAction = Action & { group?: Group };

export function buildCommand(parser: Parser, syntax: Syntax): Command {
  const problems = [...parser.problems];
  const { actions, partial, isOrderKnown } = collectActions(parser, syntax, problems);
  const kept = withPairsJoined(actions);
  const members = new Map<Group, Param[]>();
  for (const { group, param } of kept) {
    if (group) members.set(group, [...(members.get(group) ?? []), param]);
  }
  return {
    description: summaryOf(withoutBanners(textOf(argumentOf(parser.call, "description")) ?? "")),
    params: kept.map(({ param }) => param),
    groups: Array.from(members, ([group, params]) => ({
      members: params,
      required: booleanOf(argumentOf(group.call, "required")) === true && !partial.has(group),
    })),
    subcommands: isOrderKnown ? collectSubcommands(parser, syntax, problems) : undefined,
    rest: false,
    problems,
  };
}

function collectActions(
  parser: Parser,
  syntax: Syntax,
  problems: Problem[],
): { actions: GroupedAction[]; partial: Set<Group | undefined>; isOrderKnown: boolean } {
  const actions = new Map<string, GroupedAction>();
  /** The groups with a member that is not among the actions. */
  const partial = new Set<Group | undefined>();
  const firstWord = (call: Call): string => textOf(call.args[0]?.value) ?? "";
  const negativeNumbers = !parser.added.some(({ call }) =>
    call.args.some(({ value }) => /^-\.?\d/.test(textOf(value) ?? "")),
  );
  let isOrderKnown = true;

  for (const { call, group, doubt } of parser.added) {
    const defaultFor = (dest: string) => parser.defaults.get(dest) ?? call.keywords.get("default");
    const word = firstWord(call);
    const isPositional = /^[^-+]/.test(word);
    const unsettled =
      isPositional && !isOrderKnown ? "a positional before it is not known" : doubt && DOUBTS[doubt];
    const action = unsettled ?? readAction(call, { syntax, defaultFor, negativeNumbers });
    if (typeof action === "object") {
      // With `conflict_handler="resolve"`, the later of two takes the flag.
      actions.set(action.flags.length > 0 ? JSON.stringify(action.param.channel) : action.dest, {
        ...action,
        group,
      });
      continue;
    }
    partial.add(group);
    if (action === undefined) continue;
    if (isPositional) isOrderKnown = false;
    const subject = word === "" ? "an option" : `"${word}"`;
    problems.push(unread(`${subject} is not read, because ${action}`, syntax.placeOf(call.node)));
  }
  return { actions: [...actions.values()], partial, isOrderKnown };
}

/** `--color` and `--no-color` that store opposites in one place are one boolean. */
function withPairsJoined(actions: readonly GroupedAction[]): GroupedAction[] {
  const switches = new Map(actions.map((action) => [`${action.stores} ${action.dest}`, action]));
  const firsts = new Map(actions.toReversed().map((action) => [action.dest, action]));
  const joined = new Set<string[]>();
  const result = actions.map((action) => {
    const { param, stores, dest } = action;
    const opposite = stores === undefined ? undefined : switches.get(`${!stores} ${dest}`);
    if (param.channel?.via !== "switch") return action;
    if (!opposite) return stores === false ? asNegation(action) : action;
    const { on } = param.channel;
    const negation = opposite.flags.find((flag) => flag.replace(/^--no[-_]?/, "--") === on);
    if (negation) joined.add(opposite.flags);

    // The first of them decides the default.
    const first = firsts.get(dest)?.param.default;
    const isOn =
      first?.kind === "text" ? (first.text === "true") === (firsts.get(dest) === action) : undefined;
    const off = negation ?? (isOn ? opposite.flags[0] : undefined);
    const fallback = isOn === undefined ? undefined : rawLiteral(String(isOn));
    return { ...action, param: { ...param, default: fallback, channel: { ...param.channel, off } } };
  });
  return result.filter(({ flags }) => !joined.has(flags));
}

/** `--no-color` alone, which stores false in `color`, is the way to make `color` false. */
function asNegation(action: GroupedAction): GroupedAction {
  const { param, dest, flags } = action;
  const off = flags.find((flag) => nameKey(flag) === `no${nameKey(dest)}`);
  if (!off) return action;
  const fallback =
    param.default?.kind === "text" ? rawLiteral(String(param.default.text === "false")) : undefined;
  const channel = { via: "switch", off } as const;
  return {
    ...action,
    param: { ...param, name: nameFrom(dest), aliases: undefined, default: fallback, channel },
  };
}

function collectSubcommands(
  { subparsers }: Parser,
  syntax: Syntax,
  problems: Problem[],
): Subcommands | undefined {
  if (!subparsers) return undefined;
  const { call } = subparsers;
  const commands: Subcommands["commands"] = [];
  for (const { parser, doubt } of subparsers.parsers) {
    const aliases = argumentOf(parser.call, "aliases");
    const written = [argumentOf(parser.call, "name", 0), ...(aliases ? (itemsOf(aliases) ?? [aliases]) : [])];
    const names = written.map(textOf);
    if (!doubt && names.every((name) => name !== undefined)) {
      commands.push({ names, command: buildCommand(parser, syntax) });
      continue;
    }
    const reason = doubt ? DOUBTS[doubt] : "its name is computed at run time";
    problems.push(unread(`a subcommand is not read, because ${reason}`, syntax.placeOf(parser.call.node)));
  }
  const dest = textOf(argumentOf(call, "dest"));
  return {
    name: dest && nameFrom(dest),
    at: syntax.placeOf(call.node),
    description: summaryOf(textOf(argumentOf(call, "help") ?? argumentOf(call, "description"))),
    required: booleanOf(argumentOf(call, "required")) === true,
    complete: subparsers.complete && commands.length > 0 && commands.length === subparsers.parsers.length,
    commands,
  };
}
