import { nameKey } from "../../model/names.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import { parseBoolean } from "../../model/value.ts";
import { OPTIONS, type Option, type Options, spell } from "../options.ts";
import type { CallFile } from "../powershell/call-file.ts";

export interface GivenOption {
  option: Option;
  /** A switch has none. */
  value?: string;
}

export interface TypedOption {
  option: Option;
  /** The argument that gave the option: `-k`, `--jobs=4`. */
  arg: string;
}

/** Whether the argument at an index, though it looks like an option of splat's, is meant for a step. */
export type BelongsToStep = (index: number) => boolean;

/** A command line with splat's own options separated out. */
export interface SplitLine {
  options: GivenOption[];
  /** Targets and values. Each option keeps its position here, because it ends the value before it. */
  rest: (string | TypedOption)[];
  /** The arguments after `--`. */
  restArgs: string[];
  hasDashes: boolean;
  /** Set if the command line came from the PowerShell module. */
  call?: CallFile;
}

const BY_KEY = new Map(OPTIONS.map((option) => [nameKey(option.name), option]));
const BY_LETTER = new Map(OPTIONS.map((option) => [option.short ?? option.name, option]));
/** These are splat's options even with PowerShell's single dash. */
const WITH_ONE_DASH = new Set(["dryrun", "verbose"]);

export function splitLine(argv: readonly string[], belongsToStep?: BelongsToStep): SplitLine {
  const end = endOfOptions(argv);
  const line: SplitLine = {
    options: [],
    rest: [],
    restArgs: argv.slice(end + 1),
    hasDashes: end < argv.length,
  };
  const problems: Problem[] = [];
  for (let index = 0; index < end; index++) {
    const arg = argv[index] as string;
    const named = optionsIn(arg);
    const found = named.length > 0 && belongsToStep?.(index) ? [] : named;
    if (found.length === 0) line.rest.push(arg);
    for (const { option, value: attached } of found) {
      line.rest.push({ option, arg });
      const next = index + 1 < end ? argv[index + 1] : undefined;
      const takesNext =
        option.value && attached === undefined && next !== undefined && !/^--?\p{L}/u.test(next);
      if (takesNext) index++;
      const value = takesNext ? next : attached;
      const fault = checkOption(option, value);
      if (fault) problems.push(fault);
      else if (option.value) line.options.push({ option, value });
      else if (value === undefined || parseBoolean(value)) line.options.push({ option });
      // `-Verbose:$false` is a value for the steps, as it is in PowerShell.
      else if (option.name === "verbose") line.rest.push("verbose:=false");
    }
  }
  if (problems.length > 0) throw new SplatError(problems);
  return line;
}

/** Whether an argument is an option of splat's, and so cannot set a parameter. `--verbose` does both. */
export function isReserved(arg: string): boolean {
  return nameKey(arg) !== "verbose" && optionsIn(arg).some(({ option }) => !option.yields);
}

/** The options that a command line gives by their full names, each once. */
export function optionsNamedIn(argv: readonly string[]): Option[] {
  return [...new Set(argv.slice(0, endOfOptions(argv)).flatMap((arg) => optionByName(arg)?.option ?? []))];
}

export function endOfOptions(argv: readonly string[]): number {
  return argv.includes("--") ? argv.indexOf("--") : argv.length;
}

export function optionsIn(arg: string): GivenOption[] {
  const named = optionByName(arg);
  return named ? [named] : optionsByLetter(arg);
}

function optionByName(arg: string): GivenOption | undefined {
  const [, dashes, name = "", value] = /^(--?)([a-zA-Z][a-zA-Z_-]*)(?:[=:](.*))?$/s.exec(arg) ?? [];
  const isScoped = dashes === "--" && arg[dashes.length + name.length] === ":";
  const long = name.length > 1 && !isScoped ? BY_KEY.get(nameKey(name)) : undefined;
  if (long && (dashes === "--" || WITH_ONE_DASH.has(nameKey(name)))) return { option: long, value };
  // `--dry-run:x` is never read as a value for a step called dry-run, which would start a real run.
  if (isScoped && nameKey(name) === "dryrun") return { option: BY_KEY.get("dryrun") as Option, value };
  return undefined;
}

/** `-kv`, `-j4`, `-C=dir`: each letter is an option, once, and only the last may take a value. */
function optionsByLetter(arg: string): GivenOption[] {
  const [, letters = "", afterEquals, digits] = /^-([a-zA-Z]+?)(?:=(.*)|(\d+))?$/s.exec(arg) ?? [];
  const attached = afterEquals ?? digits;
  const options = [...letters].flatMap((letter) => BY_LETTER.get(letter) ?? []);
  if (new Set(options).size !== letters.length || options.slice(0, -1).some((option) => option.value))
    return [];
  if (attached !== undefined && !options.at(-1)?.value) return [];
  return options.map((option) => ({ option, value: option.value ? attached : undefined }));
}

function checkOption(option: Option, value: string | undefined): Problem | undefined {
  const flag = spell(option);
  const hint =
    option.name.length > 1 ? `To set a parameter of that name, write ${option.name}=VALUE.` : undefined;
  if (option.value && !value) return error(`${flag} needs a value: ${flag} ${option.value}`, { hint });
  if (value && option.choices && !option.choices.includes(value)) {
    return error(`${flag} must be one of ${option.choices.join(", ")}, but got "${value}"`, { hint });
  }
  if (option.value || value === undefined || parseBoolean(value) !== undefined) return undefined;
  return error(`${flag} is an option of splat, and takes no value`, { hint });
}

/** Gathers the given options by name. Of an option that does not repeat, the last value wins. */
export function collectOptions(given: readonly GivenOption[]): Options {
  const [mode, otherMode] = new Set(given.map(({ option }) => option).filter((option) => option.mode));
  if (mode && otherMode) {
    const message = `${spell(mode)} and ${spell(otherMode)} are mutually exclusive`;
    throw new SplatError([error(message, { hint: 'Run "splat --help --verbose" to see all options.' })]);
  }
  const options: Record<string, unknown> = {};
  for (const { option, value } of given) {
    const values = given.filter((other) => other.option === option).map((other) => other.value);
    options[option.name] = option.repeats ? values : (value ?? true);
  }
  return options as Options;
}

/** Whether the command line has this option of splat's. */
export function isGiven({ options }: SplitLine, name: string): boolean {
  return options.some(({ option }) => option.name === name);
}
