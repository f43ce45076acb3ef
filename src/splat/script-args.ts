// Reads the arguments that a step gets from the command line. What its script declares becomes values. From the
// first argument that cannot be read with certainty, the rest are passed on unchanged for the script to read.

import type { TypedParam } from "../model/plan.ts";
import { rawText } from "../model/value.ts";
import {
  acceptsAnyArgument,
  findOption,
  hasOtherCase,
  isOptionLike,
  isPowerShell,
  powerShellValue,
  readOption,
  type ScriptInterface,
  type ScriptValue,
} from "./script-options.ts";

export interface ScriptArgs {
  /** In the order typed. */
  values: ScriptValue[];
  /** The arguments that go to the script unchanged, after those that carry its values. */
  unread: string[];
  /** Positional arguments for which the script has no parameter, and which it would reject. */
  surplus: string[];
  /** A parameter that the script alone would have filled with an argument that now goes to `$args`. */
  skipped?: TypedParam;
}

export interface ReadOptions {
  /** Whether a positional parameter already has a value, and so gets no argument. */
  isFilled(param: TypedParam): boolean;
  /** Whether arguments fill a `param()` block with no `Position` before they reach `$args`. */
  fillsImplicitPositions: boolean;
}

/** The parameters that an argument can fill by its position, in that order. */
export function listPositionals({ params, declaration }: ScriptInterface): TypedParam[] {
  if (!declaration.parser) return [];
  if (!isPowerShell(declaration)) return params.filter(({ channel }) => channel.via === "positional");
  const positional = params.filter(({ position, rest }) => position !== undefined && !rest);
  return positional.sort((one, other) => (one.position ?? 0) - (other.position ?? 0));
}

/** For one of several targets: the arguments go to its rest parameters or to the script, unparsed. */
export function passArgs(args: readonly string[], { params, declaration }: ScriptInterface): ScriptArgs {
  const restParams = params.filter(({ rest }) => rest);
  // A JavaScript function can have the arguments both in a rest parameter and in `step.args`.
  const isAlsoPassed = restParams.every(({ channel }) => channel.via === "named") && declaration.rest;
  const unread = restParams.length === 0 || isAlsoPassed ? [...args] : [];
  return { values: assignRestParams(restParams, args), unread, surplus: [] };
}

/** For the only target: reads the arguments as its script would. */
export function readScriptArgs(
  args: readonly string[],
  script: ScriptInterface,
  options: ReadOptions,
): ScriptArgs {
  if (!script.declaration.parser) return passArgs(args, script);
  return isPowerShell(script.declaration)
    ? readPowerShellArgs(args, script, options)
    : readPosixArgs(args, script, options);
}

/** One argument for each rest parameter, and all that remain for a list. The last gets any surplus, and rejects it. */
function assignRestParams(restParams: readonly TypedParam[], args: readonly string[]): ScriptValue[] {
  const left = args.map(rawText);
  return restParams.flatMap((param) => {
    const [first] = left;
    if (!first) return [];
    const hasSurplus = param === restParams.at(-1) && left.length > 1;
    const takesAll = param.type === "list" || param.type === "any" || hasSurplus;
    const items = left.splice(0, takesAll ? left.length : 1);
    return { param, value: takesAll ? { kind: "list", items } : first };
  });
}

function readPosixArgs(
  args: readonly string[],
  script: ScriptInterface,
  { isFilled }: ReadOptions,
): ScriptArgs {
  const { declaration } = script;
  const allowsLateOptions = declaration.parser === "argparse" || declaration.parser === "gnu";
  const values: ScriptValue[] = [];
  /** The parameters of the command, or of the subcommand that has been named. */
  let level = { declaration, params: script.params.filter(({ onlyWith }) => !onlyWith) };
  let positionals: string[] = [];
  const freeSlots = () => listPositionals(level).filter((param) => !isFilled(param) || param.rest);

  let index = 0;
  while (index < args.length) {
    const arg = args[index] as string;
    if (arg === "--") break;
    if (isOptionLike(arg)) {
      const match = readOption(args, index, level);
      if (!match || hasRepeat([...values, ...match.values])) break;
      values.push(...match.values);
      index += match.length;
      continue;
    }
    const slots = freeSlots();
    const slot = slots[positionals.length];
    if (!allowsLateOptions || (slot && isRemainder(slot))) break;
    positionals.push(arg);
    index++;
    // A remainder starts right after the positional before it, even with one of the script's own options.
    if (slots.slice(positionals.length, positionals.length + 1).some(isRemainder)) break;
    if (!slot || !choosesSubcommand(slot, script.params)) continue;
    values.push(...assignPositionals(slots, positionals).values);
    const params = script.params.filter(
      ({ onlyWith }) => onlyWith?.name === slot.name && onlyWith.values.includes(arg),
    );
    level = { declaration, params };
    positionals = [];
  }

  const slots = freeSlots();
  const remaining = args.slice(index);
  const endsOptions = remaining[0] === "--" && slots.length > 0 && !slots.some(isRemainder);
  const last =
    remaining.length === 0 || endsOptions
      ? finishPositionals(slots, [...positionals, ...remaining.slice(1)], script)
      : passRemaining(slots, positionals, remaining, level);
  return { ...last, values: [...values, ...last.values] };
}

/** A repeat is left to the script unless it adds to a list or a count, since parsers differ in what they do with it. */
export function hasRepeat(values: readonly ScriptValue[]): boolean {
  const accumulates = ({ type, channel }: TypedParam) =>
    channel.via === "count" || (type === "list" && channel.via === "option" && !channel.many);
  const single = values.filter(({ param }) => !accumulates(param));
  return new Set(single.map(({ param }) => param)).size < single.length;
}

export function isRemainder({ channel }: TypedParam): boolean {
  return channel.via === "positional" && channel.remainder === true;
}

function choosesSubcommand({ name }: TypedParam, params: readonly TypedParam[]): boolean {
  return params.some(({ onlyWith }) => onlyWith?.name === name);
}

/** As argparse and click do: each parameter gets its minimum, and spare arguments go to the leftmost that has room. */
function assignPositionals(
  slots: readonly TypedParam[],
  args: readonly string[],
): { values: ScriptValue[]; left: string[] } {
  const fewest = ({ required, count }: TypedParam) => (required ? (count?.min ?? 1) : 0);
  const most = ({ type, count }: TypedParam) => (type === "list" ? (count?.max ?? args.length) : 1);
  let spare = Math.max(0, args.length - slots.reduce((sum, slot) => sum + fewest(slot), 0));
  const left = [...args];
  const values = slots.flatMap((param): ScriptValue[] => {
    const extra = Math.max(0, Math.min(spare, most(param) - fewest(param)));
    spare -= extra;
    const items = left.splice(0, fewest(param) + extra).map(rawText);
    const [first] = items;
    return first ? [{ param, value: param.type === "list" ? { kind: "list", items } : first }] : [];
  });
  return { values, left };
}

function finishPositionals(
  slots: readonly TypedParam[],
  args: readonly string[],
  script: ScriptInterface,
): ScriptArgs {
  const { values, left } = assignPositionals(slots, args);
  if (acceptsAnyArgument(script)) return { values, unread: left, surplus: [] };
  return { values, unread: [], surplus: left };
}

/** Reading has stopped. Only the leading required positionals are certain, since more may follow in `remaining`. */
function passRemaining(
  slots: readonly TypedParam[],
  positionals: readonly string[],
  remaining: readonly string[],
  level: ScriptInterface,
): ScriptArgs {
  const uncertain = slots.findIndex(({ required, type }) => !required || type === "list");
  const { values, left } = assignPositionals(
    uncertain === -1 ? slots : slots.slice(0, uncertain),
    positionals,
  );
  const args = [...left, ...remaining];
  const [first = ""] = remaining;
  const list = slots[uncertain];
  if (list && isRemainder(list)) {
    // argparse starts a remainder only at a positional or at `--`.
    const needsDashes = positionals.length === 0 && isOptionLike(first) && first !== "--";
    const items = needsDashes ? ["--", ...args] : args;
    return { values: [...values, ...assignRestParams([list], items)], unread: [], surplus: [] };
  }
  // A positional list also takes an unknown option, such as a file's name that begins with a dash.
  const isOwnOption = (arg: string) =>
    findOption(arg, level) !== undefined || hasOtherCase(arg, level) || /^(-h|--help|--version)$/.test(arg);
  const beforeDashes = remaining.includes("--") ? remaining.slice(0, remaining.indexOf("--")) : remaining;
  if (!list?.rest || beforeDashes.some(isOwnOption)) return { values, unread: args, surplus: [] };
  return { values: [...values, ...assignRestParams([list], args)], unread: [], surplus: [] };
}

function readPowerShellArgs(
  args: readonly string[],
  script: ScriptInterface,
  options: ReadOptions,
): ScriptArgs {
  const values: ScriptValue[] = [];
  const others: { text: string; isPositional: boolean }[] = [];
  for (let index = 0; index < args.length; ) {
    const text = args[index] as string;
    const match = isOptionLike(text) ? readOption(args, index, script) : undefined;
    if (match && !hasRepeat([...values, ...match.values])) {
      values.push(...match.values);
      index += match.length;
      continue;
    }
    // The argument after an unknown name stays with it, and fills no position.
    const previous = args[index - 1] ?? "";
    const followsName = others.at(-1)?.text === previous && /^--?[a-z_][^:]*:?$/i.test(previous);
    others.push({ text, isPositional: !isOptionLike(text) && !followsName });
    index++;
  }

  const isOpen = acceptsAnyArgument(script);
  const fillsPositions =
    script.declaration.parser === "powershell" || options.fillsImplicitPositions || !isOpen;
  const isFree = (slot: TypedParam) => !options.isFilled(slot) && !values.some(({ param }) => param === slot);
  const free = listPositionals(script).filter(isFree);
  const slots = fillsPositions ? free : [];
  const skipped = !fillsPositions && others.some(({ isPositional }) => isPositional) ? free[0] : undefined;
  // Parameter sets may share a position, and only PowerShell can choose between them.
  const isShared = new Set(slots.map(({ position }) => position)).size < slots.length;
  const left = others.filter(({ text, isPositional }) => {
    const slot = isPositional && !isShared ? slots.shift() : undefined;
    if (slot) values.push(powerShellValue(slot, text));
    return !slot;
  });

  const surplus =
    isOpen || isShared ? [] : left.filter(({ isPositional }) => isPositional).map(({ text }) => text);
  const passed = passArgs(
    left.map(({ text }) => text),
    script,
  );
  return { values: [...values, ...passed.values], unread: passed.unread, surplus, skipped };
}
