import { parseJson } from "../../model/json.ts";
import { nameKey, showName } from "../../model/names.ts";
import { error, type Problem, SplatError } from "../../model/problem.ts";
import { type Address, parseAddress, type Setting } from "../../model/setting.ts";
import { POWERSHELL_CONSTANTS, parseBoolean, type Raw, rawLiteral, rawText } from "../../model/value.ts";
import type { World } from "../../model/world.ts";
import { isBoolDigit } from "../../splat/script-options.ts";
import {
  mayBeChangedByPowerShell,
  rejoinDottedNames,
  splitJoinedLists,
} from "../powershell/changed-arguments.ts";
import type { ArgSchema, ArgSpec } from "./arg-schema.ts";
import { type Dashed, isAssignment, parseDashed, spellingsOf } from "./forms.ts";
import { isGiven, type SplitLine } from "./split.ts";
import { type ParsedValues, StepArguments } from "./step-arguments.ts";

/** Reads the targets and values of a command line, whose meaning depends on what the tree declares. */
export function parseValues(line: SplitLine, argSchema: ArgSchema, world: World): ParsedValues {
  const parsed = new ValueParser(rejoinDottedNames(line, argSchema), argSchema, world).parse();
  if (world.os !== "windows" || !mayBeChangedByPowerShell(line, world)) return parsed;
  return { ...parsed, settings: splitJoinedLists(parsed.settings, argSchema, parsed.warnings) };
}

class ValueParser {
  readonly #line: SplitLine;
  readonly #argSchema: ArgSchema;
  readonly #world: World;
  readonly #typed: ParsedValues = {
    targets: [],
    settings: [],
    restArgs: [],
    warnings: [],
    ambiguousTargets: [],
  };
  readonly #problems: Problem[] = [];
  #index = 0;
  /** The previous argument, if it was a switch. */
  #switch: string | undefined;
  /** Set while there is exactly one target. */
  #step: StepArguments | undefined;

  constructor(line: SplitLine, argSchema: ArgSchema, world: World) {
    this.#line = line;
    this.#argSchema = argSchema;
    this.#world = world;
  }

  parse(): ParsedValues {
    const { rest, restArgs, hasDashes } = this.#line;
    while (this.#index < rest.length) this.#readNext();
    if (this.#problems.length > 0) throw new SplatError(this.#problems);
    // With `commands`, a `--` in the middle of the script's own arguments is the script's too.
    const dashes = hasDashes && this.#argSchema.hasCommands && this.#step?.hasStarted ? ["--"] : [];
    return { ...this.#typed, restArgs: [...this.#typed.restArgs, ...dashes, ...restArgs] };
  }

  #readNext(): void {
    const index = this.#index++;
    const arg = this.#line.rest[index] as SplitLine["rest"][number];
    const afterSwitch = this.#switch;
    this.#switch = undefined;
    if (typeof arg !== "string") {
      this.#step?.checkOption(arg, index);
      return;
    }
    if (afterSwitch && this.#refuseValueOfSwitch(arg, afterSwitch)) return;
    const taken = this.#step?.read(index) ?? 0;
    const dashed = parseDashed(this.#inFull(arg));
    if (taken > 0) this.#index = index + taken;
    else if (dashed) this.#readDashed(dashed);
    else if (isAssignment(arg)) this.#readAssignment(arg);
    else this.#readTarget(arg);
  }

  /** With `--ignore-unused`, `-db` may be meant for something else. `-wi` must never start a real run. */
  #inFull(arg: string): string {
    const ignoresUnused = isGiven(this.#line, "ignore-unused");
    return ignoresUnused && !/^-wi(:|$)/i.test(arg) ? arg : this.#argSchema.expandCommonAlias(arg);
  }

  /** Passed on as an argument, the `false` of `--publish false` would leave the switch on. */
  #refuseValueOfSwitch(arg: string, flag: string): boolean {
    const isArgument = this.#step?.takesArguments;
    const isMeantAsValue = isArgument ? /^\$?false$/i.test(arg) : parseBoolean(arg) !== undefined;
    if (!isMeantAsValue || this.#argSchema.isTarget(arg)) return false;
    const otherwise = isArgument ? ' To pass it to the step as an argument, put it after "--".' : "";
    this.#refuse(`${flag} is a switch, and takes no separate value`, `Write ${flag}=${arg}.${otherwise}`);
    return true;
  }

  #readTarget(target: string): void {
    const parsed = this.#typed;
    const refuse = (message: string, hint: string) => this.#refuse(message, hint);
    const state = { line: this.#line, schema: this.#argSchema, world: this.#world, parsed, refuse };
    const isFirst = parsed.targets.length === 0 && this.#argSchema.isTarget(target);
    this.#step = isFirst ? new StepArguments(target, state) : undefined;
    parsed.targets.push(target);
    this.#argSchema.narrowTo(target);
  }

  #readAssignment(arg: string): void {
    const equals = arg.indexOf("=");
    const isJson = arg[equals - 1] === ":";
    const address = this.#address(arg.slice(0, isJson ? equals - 1 : equals));
    if (address) this.#set(address, arg.slice(equals + 1), isJson, "word");
  }

  #readDashed(dashed: Dashed): void {
    const written = this.#address(dashed.address);
    if (!written) return;
    const { flag, attached, isJson, isOpen } = dashed;
    const spellings = attached === undefined ? spellingsOf(written.name) : [written.name];
    const { spelling = written.name, specs = [] } = this.#argSchema.lookUp(spellings, written.scope) ?? {};

    const conflicting = specs.filter(({ name }) => nameKey(name) !== nameKey(specs[0]?.name ?? ""));
    if (conflicting.length > 0) {
      const listed = specs.map(({ name, declaredBy }) => `--${name} to ${declaredBy}`).join(", and ");
      this.#refuse(`${flag} means ${listed}`, "Write the full name, or name the target first.");
      return;
    }
    const address = { ...written, name: specs[0]?.name ?? spelling };
    const isLetterAlias = /^-.$/u.test(flag) && nameKey(address.name) !== nameKey(written.name);
    const typedAs = flag.startsWith("--") || isLetterAlias ? "word" : "powershell";
    const isPowerShell = typedAs === "powershell" || flag.endsWith(":");
    const set = (text: string): void => {
      const constant = isPowerShell && !isJson && POWERSHELL_CONSTANTS.get(text.toLowerCase());
      if (constant) this.#typed.settings.push({ ...address, value: constant });
      else this.#set(address, text, isJson, typedAs);
    };
    if (attached !== undefined) set(attached);
    else if (spelling !== written.name) this.#negate(address, flag, specs);
    else if (
      isOpen ||
      written.path.length > 0 ||
      this.#takesValue(flag, specs) ||
      isBoolDigit(this.#peekValue(), specs[0]?.param) ||
      (isPowerShell && this.#isBooleanNext())
    ) {
      const value = this.#takeValue(flag, address);
      if (value !== undefined) set(value);
    } else this.#setSwitch(address, true, flag);
  }

  #negate(address: Address, flag: string, specs: readonly ArgSpec[]): void {
    if (address.path.length > 0 || specs.some(({ mayBeFalse }) => mayBeFalse)) {
      this.#setSwitch(address, false, flag);
      return;
    }
    const hint = `Write --${address.name}=VALUE, or ${address.name}:=null for none.`;
    this.#refuse(
      `${flag} only works for a boolean, and "${address.name}" of ${specs[0]?.declaredBy} is not one`,
      hint,
    );
  }

  #takesValue(flag: string, specs: readonly ArgSpec[]): boolean {
    const [first, second] = specs;
    if (first && second) {
      const [asValue, asSwitch] = first.takesValue ? [first, second] : [second, first];
      const hint = `Write --${first.name}=VALUE, or name the target first.`;
      this.#refuse(
        `${flag} takes a value in ${asValue.declaredBy}, but is a switch in ${asSwitch.declaredBy}`,
        hint,
      );
      return false;
    }
    const next = this.#line.rest[this.#index];
    if (first?.counts && flag.length > 2 && typeof next === "string" && /^\d+$/.test(next)) {
      return !this.#argSchema.isTarget(next);
    }
    if (first) return first.takesValue;
    // No step declares this name, so the guess affects only the wording of the error.
    return (
      typeof next === "string" && !parseDashed(next) && !isAssignment(next) && !this.#argSchema.isTarget(next)
    );
  }

  /** A `[bool]` is given as `-Publish $false`, which a PowerShell prompt passes on as `False`. */
  #isBooleanNext(): boolean {
    const next = this.#peekValue() ?? "";
    return /^\$(true|false)$/i.test(next) || /^(True|False)$/.test(next);
  }

  /** The next argument, unless it is a target or an option of splat's. */
  #peekValue(): string | undefined {
    const next = this.#line.rest[this.#index];
    return typeof next === "string" && !this.#argSchema.isTarget(next) ? next : undefined;
  }

  #takeValue(flag: string, { name, path }: Address): string | undefined {
    const next = this.#line.rest[this.#index];
    if (typeof next === "string" && !this.#isDeclaredFlag(next)) {
      this.#index++;
      return next;
    }
    const joined = `--${[showName(name), ...path].join(".")}=VALUE`;
    const why = next === undefined ? "" : ", but the next argument is an option";
    this.#refuse(`${flag} needs a value${why}`, `Write ${joined}.`);
    return undefined;
  }

  #isDeclaredFlag(arg: string): boolean {
    const address = parseAddress(parseDashed(arg)?.address ?? "");
    if ("fault" in address) return false;
    // `-o.txt` and `-I../lib` are values meant for a tool, whatever is declared.
    if (address.path.length > 0 && !arg.startsWith("--")) return false;
    return (
      this.#argSchema.lookUp(spellingsOf(address.name))?.specs.some(({ isCommon }) => !isCommon) ?? false
    );
  }

  #address(text: string): Address | undefined {
    const address = parseAddress(text);
    if (!("fault" in address)) return address;
    this.#refuse(address.fault, 'To pass an argument to a step unchanged, put it after "--".');
    return undefined;
  }

  #set(address: Address, text: string, isJson: boolean, typedAs: Setting["typedAs"]): void {
    const value: Raw | { fault: string } = isJson ? parseJson(text) : rawText(text);
    if ("fault" in value) {
      const hint = `Put the JSON in single quotes, or write ${address.name}=VALUE for plain text.`;
      this.#refuse(`the value after ${address.name}:= is not JSON: ${value.fault}`, hint);
    } else this.#typed.settings.push({ ...address, value, typedAs: isJson ? undefined : typedAs });
  }

  #setSwitch(address: Address, value: boolean, flag: string): void {
    this.#typed.settings.push({ ...address, value: rawLiteral(String(value)), typedAs: "flag" });
    if (value) this.#switch = flag;
  }

  #refuse(message: string, hint: string): void {
    this.#problems.push(error(message, { hint }));
  }
}
