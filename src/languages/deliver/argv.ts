import type { Declaration, Param } from "../../model/declaration.ts";
import { nameKey, showName } from "../../model/names.ts";
import type { TypedParam } from "../../model/plan.ts";
import type { Problem } from "../../model/problem.ts";
import { toText } from "../../model/value.ts";
import type { Argument } from "../language.ts";
import { type Arg, deliveryProblem } from "./limits.ts";
import {
  checkItems,
  itemsOf,
  leadingDashError,
  optionArgs,
  startsWithDash,
  takesNextArgument,
} from "./options.ts";

/** Builds the arguments: options, then positionals, then the same for each subcommand, and last the rest. */
export function buildArgv(
  sent: readonly Argument[],
  words: readonly string[],
  declaration: Declaration,
  problems: Problem[],
): Arg[] {
  const parsed = sent.filter((argument) => !isTrailing(argument));
  const trailing = [...sent.filter(isTrailing).flatMap(trailingArgs), ...words.map((text) => ({ text }))];
  // A word that begins with a dash may be one of the script's own options.
  if (declaration.restAfterDashes && trailing[0] && !startsWithDash(trailing[0].text))
    trailing.unshift({ text: "--" });

  function command(subcommand: Argument | undefined): Arg[] {
    const own = parsed.filter(({ param }) => belongsTo(param, subcommand));
    const positionals = own.filter(({ param, value }) => isPositional(param) && itemsOf(value).length > 0);
    const declared = declaration.params.filter((param) => belongsTo(param, subcommand));
    checkGaps(positionals, declared.filter(isPositional), problems);

    const options = buildOptions(own, problems);
    const next = positionals.find((positional) => parsed.some(({ param }) => belongsTo(param, positional)));
    const following = [
      ...positionalArgs(positionals, options.open, problems),
      ...(next ? command(next) : trailing),
    ];
    if (options.open && following[0] && !startsWithDash(following[0].text)) {
      problems.push(openListRefusal(options.open));
    }
    return [...options.words, ...following];
  }
  return command(undefined);
}

function isPositional({ channel }: Param): boolean {
  return channel?.via === "positional";
}

function belongsTo({ onlyWith }: Param, subcommand: Argument | undefined): boolean {
  if (!onlyWith || !subcommand) return !onlyWith && !subcommand;
  return (
    nameKey(onlyWith.name) === subcommand.param.key && onlyWith.values.includes(toText(subcommand.value))
  );
}

function isTrailing({ param: { rest, channel } }: Argument): boolean {
  if (!rest) return false;
  if (channel.via === "variable") return true;
  return channel.via === "flag" && (channel.flag ?? "--") === "--";
}

function trailingArgs({ param, value }: Argument): Arg[] {
  const items = itemsOf(value);
  const marked = items.length > 0 && param.channel.via === "flag" && param.channel.flag === "--";
  return (marked ? ["--", ...items] : items).map((text) => ({ text, param }));
}

/** `open` is a final option whose list would swallow a plain argument after it. */
function buildOptions(sent: readonly Argument[], problems: Problem[]): { words: Arg[]; open?: TypedParam } {
  const lists: Arg[][] = [];
  const closed: Arg[][] = [];
  for (const argument of sent) {
    const { param } = argument;
    const texts = optionArgs(argument);
    if (!Array.isArray(texts)) problems.push(deliveryProblem(param, texts));
    else if (texts.length > 0) {
      (takesNextArgument(argument, texts) ? lists : closed).push(texts.map((text) => ({ text, param })));
    }
  }
  // Lists go first, so that the next flag ends each of them.
  const open = closed.length === 0 ? lists.at(-1)?.[0]?.param : undefined;
  return { words: [...lists, ...closed].flat(), open };
}

function positionalArgs(
  positionals: readonly Argument[],
  openList: TypedParam | undefined,
  problems: Problem[],
): Arg[] {
  for (const { param, value } of positionals) {
    const fault = param.channel.via === "positional" && checkItems(itemsOf(value), param.channel);
    if (fault) problems.push(deliveryProblem(param, fault));
  }
  const words = positionals.flatMap(({ param, value }) => itemsOf(value).map((text) => ({ text, param })));
  const [first] = words;
  if (!first) return [];
  const { channel } = first.param;
  if (
    channel.via === "positional" &&
    channel.remainder &&
    startsWithDash(first.text) &&
    first.text !== "--"
  ) {
    problems.push(deliveryProblem(first.param, leadingDashError()));
  }
  const endsList = openList !== undefined && takesDashes(first.param);
  const needsDashes = endsList || words.some(({ text, param }) => startsWithDash(text) && takesDashes(param));
  return needsDashes ? [{ text: "--", param: first.param }, ...words] : words;
}

function takesDashes({ channel }: TypedParam): boolean {
  return channel.via === "positional" && channel.afterDashes === true;
}

/** A parser fills the required positionals first, and the optional ones from the left. */
function checkGaps(sent: readonly Argument[], declared: readonly Param[], problems: Problem[]): void {
  let gap: Param | undefined;
  for (const positional of declared) {
    if (positional.required) continue;
    const argument = sent.find(({ param }) => param.key === nameKey(positional.name));
    if (!argument) gap ??= positional;
    else if (gap) {
      const missing = showName(gap.name);
      const clause = `is sent by position, and "${missing}", which comes before it, has no value`;
      problems.push(deliveryProblem(argument.param, { clause, hint: `Give "${missing}" a value too.` }));
      return;
    }
  }
}

function openListRefusal(param: TypedParam): Problem {
  return deliveryProblem(param, {
    clause: "is a list, and the script would add the next argument to it",
    hint: "Also pass another of the script's options, which ends the list.",
  });
}
