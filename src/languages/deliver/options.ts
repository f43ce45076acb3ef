import type { OptionChannel, PositionalChannel, SwitchChannel } from "../../model/channel.ts";
import type { TypedParam } from "../../model/plan.ts";
import { parseBoolean, toText, type Value } from "../../model/value.ts";
import type { Argument } from "../language.ts";
import type { DeliveryError } from "./limits.ts";

const MOST_REPEATS = 1000;
const NEGATIVE_NUMBER = /^-(\d+|\d*\.\d+)$/;

/** The arguments for a value that is sent as a flag or an option. Null is left out. */
export function optionArgs({ param, value }: Argument): string[] | DeliveryError {
  const { channel } = param;
  if (value === null) return [];
  switch (channel.via) {
    case "flag":
      return flagArgs(channel.flag ?? `--${param.shown}`, channel.flag === undefined, value);
    case "switch":
      return switchArgs(channel, param, value);
    case "count":
      return countArgs(channel.flag, value);
    case "option":
      return valueArgs(channel, param, value);
    default:
      return [];
  }
}

/** Whether the parser would add the next plain word to this option's list. */
export function takesNextArgument({ param }: Argument, words: readonly string[]): boolean {
  const { channel, count } = param;
  if (channel.via !== "option" || !channel.many || words[0] !== channel.flag) return false;
  return words.length - 1 !== count?.max;
}

export function itemsOf(value: Value): string[] {
  if (value === null) return [];
  return (Array.isArray(value) ? value : [value]).map(toText);
}

export function startsWithDash(text: string): boolean {
  return text.startsWith("-") && text !== "-";
}

function flagArgs(flag: string, implied: boolean, value: Value): string[] {
  if (/[=:]$/.test(flag)) return itemsOf(value).map((item) => flag + item);
  if (typeof value === "boolean") return value ? [flag] : [];
  return itemsOf(value).flatMap((item) => (implied ? [`${flag}=${item}`] : [flag, item]));
}

function switchArgs({ on, off }: SwitchChannel, param: TypedParam, value: Value): string[] | DeliveryError {
  const wanted = parseBoolean(toText(value));
  if (wanted === undefined) {
    return { clause: "is not a boolean, and the script takes it as a switch", hint: "Give true or false." };
  }
  const word = wanted ? on : off;
  if (word !== undefined) return [word];
  const ownDefault = param.ownDefault && param.default?.kind === "text" ? param.default.text : "";
  if (parseBoolean(ownDefault) !== !wanted) return [];
  return {
    clause: `cannot be ${wanted}: the script defaults it to ${!wanted} and has no flag that changes that`,
    hint: "Omit the value, or add such a flag to the script.",
  };
}

function countArgs(flag: string, value: Value): string[] | DeliveryError {
  const times = Number(value);
  if (Number.isInteger(times) && times >= 0 && times <= MOST_REPEATS) return Array(times).fill(flag);
  return {
    clause: `is sent by repeating ${flag}, so the limit is a whole number from 0 to ${MOST_REPEATS}`,
    hint: "Give a number in that range.",
  };
}

function valueArgs(channel: OptionChannel, param: TypedParam, value: Value): string[] | DeliveryError {
  const { flag, joined, many, single } = channel;
  const items = value === false && channel.emptyIsFalse ? [""] : itemsOf(value);
  const fault = checkItems(items, channel);
  if (fault) return fault;
  if (many && single !== undefined && items.length === 1) return [single + items[0]];
  if (!many && items.length === 0 && hasOwnItems(param)) {
    return {
      clause: "cannot be empty: the script has a default list and no flag that empties it",
      hint: "Give at least one item, or omit the value.",
    };
  }
  if (joined) return items.map((item) => flag + item);
  if (items.some((item) => looksLikeOption(item, channel))) return leadingDashError(flag);
  return many ? [flag, ...items] : items.flatMap((item) => [flag, item]);
}

export function checkItems(
  items: readonly string[],
  channel: OptionChannel | PositionalChannel,
): DeliveryError | undefined {
  if (channel.once && items.length > 1) {
    return {
      clause: `is a list of ${items.length}, and the script takes one value`,
      hint: "Pass one item.",
    };
  }
  if (!channel.dropsDashes || !items.includes("--")) return undefined;
  return { clause: 'is "--", which the script\'s parser would drop', hint: "Use another value." };
}

function hasOwnItems(param: TypedParam): boolean {
  return param.ownDefault && param.default?.kind === "list" && param.default.items.length > 0;
}

function looksLikeOption(item: string, { rejectsDashValues, negativeNumbers }: OptionChannel): boolean {
  if (!rejectsDashValues || !startsWithDash(item)) return false;
  return !(negativeNumbers && NEGATIVE_NUMBER.test(item));
}

export function leadingDashError(after?: string): DeliveryError {
  const where = after === undefined ? "" : ` after ${after}`;
  return {
    clause: `has an item that starts with "-", which the script would read as an option${where}`,
    hint: 'If the item is a path, start it with "./".',
  };
}
