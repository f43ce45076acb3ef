import { findNearMiss } from "../../model/names.ts";
import { type Problem, warning } from "../../model/problem.ts";
import type { Setting } from "../../model/setting.ts";
import type { World } from "../../model/world.ts";
import { hasRepeat, isRemainder } from "../../splat/script-args.ts";
import {
  findOption,
  hasOtherCase,
  isOptionLike,
  isPowerShell,
  type OptionMatch,
  readOption,
} from "../../splat/script-options.ts";
import { quoteArg } from "../../util/text.ts";
import { OPTIONS } from "../options.ts";
import { mayBeChangedByPowerShell, USE_THE_MODULE } from "../powershell/changed-arguments.ts";
import { readSpreadArray } from "../powershell/spread-array.ts";
import {
  type AfterStep,
  isPath,
  showAsArgument,
  warnOfAmbiguousOption,
  warnOfAmbiguousTarget,
} from "./ambiguities.ts";
import type { ArgSchema, TargetScript } from "./arg-schema.ts";
import { isAssignment, parseDashed } from "./forms.ts";
import { KnownNames } from "./known-names.ts";
import { isGiven, type SplitLine, type TypedOption } from "./split.ts";

/** What has been read of a command line so far. */
export interface ParsedValues {
  targets: string[];
  settings: Setting[];
  restArgs: string[];
  warnings: Problem[];
  ambiguousTargets: string[];
}

export interface ParseState {
  line: SplitLine;
  schema: ArgSchema;
  world: World;
  parsed: ParsedValues;
  refuse(message: string, hint: string): void;
}

/**
 * Reads what follows the first target in the spellings of that step's script. It takes only the arguments that are
 * not a value in splat's own syntax, so the two never compete.
 */
export class StepArguments {
  readonly #state: ParseState;
  readonly #target: string;
  readonly #script: TargetScript | undefined;
  /** The command line for the script's parser, to which an option of splat's looks like any other option. */
  readonly #args: readonly string[];
  readonly #known: KnownNames;
  /** The index just after an unknown option, where its value may be. */
  #valueIndex = -1;
  /** From here on, options stay among the arguments. */
  #keepsOrder = false;
  /** Something in the script's own syntax has been read. */
  hasStarted = false;

  constructor(target: string, state: ParseState) {
    this.#state = state;
    this.#target = target;
    this.#script = state.schema.scriptOf(target);
    this.#args = state.line.rest.map((item) => (typeof item === "string" ? item : item.arg));
    this.#known = new KnownNames(target, this.#script, state.line, state.schema);
  }

  get takesArguments(): boolean {
    return this.#script?.takesArguments ?? false;
  }

  /** Returns how many arguments it took from `index` on. With 0, the argument is in splat's own syntax. */
  read(index: number): number {
    const arg = this.#args[index] as string;
    if (isOptionLike(arg)) return this.#readOption(arg, index);
    return isAssignment(arg) ? this.#readAssignment(arg, index) : this.#readBare(arg, index);
  }

  /** Warns of an option of splat's that may have been meant for the script. */
  checkOption(option: TypedOption, index: number): void {
    const problem = warnOfAmbiguousOption(option, index, this.#position());
    if (problem) this.#state.parsed.warnings.push(problem);
  }

  #position(): AfterStep {
    return { ...this.#state, target: this.#target, script: this.#script, given: this.#state.parsed.restArgs };
  }

  #readOption(arg: string, index: number): number {
    const script = this.#script;
    if (!script) return 0;
    const { parsed, line, world } = this.#state;
    const array = mayBeChangedByPowerShell(line, world) && this.#readArray(index, script);
    if (array) return this.#setValues(array);
    const match = readOption(this.#args.slice(0, this.#endOfValues(index)), index, script);
    const isKnown = this.#known.hasOption(arg);
    this.hasStarted ||= match !== undefined;
    this.#keepsOrder ||= this.#isUncertain(index, script);
    if (this.#keepsOrder || this.#staysInPlace(arg, script, isKnown))
      return this.#pass(index, match?.length ?? 1);
    if (match) this.#checkLateOption(arg, script);
    if (match && this.#isLetterOfAnother(arg, match)) return this.#setValues(match);
    if (!match && hasOtherCase(arg, script)) return this.#readOtherCase(arg, index);
    if (isKnown) return match && this.#needsOwnSyntax(match, index, script) ? this.#setValues(match) : 0;
    if (isGiven(line, "ignore-unused")) return 0;
    if (match) return this.#setValues(match);
    if (!script.acceptsAny || script.declaration.takesAnyName) return 0;
    const ownOptions = OPTIONS.filter(({ name }) => !this.#state.schema.hasCommands || name === "dry-run");
    const name = parseDashed(arg)?.address ?? "";
    const meant = findNearMiss(name, [...this.#known.names, ...ownOptions.map((option) => option.name)]);
    if (meant) this.#refuseNearMiss(arg, `--${meant}`);
    else parsed.restArgs.push(arg);
    this.hasStarted = true;
    if (!arg.includes("=")) this.#valueIndex = index + 1;
    return 1;
  }

  #readArray(index: number, script: TargetScript): OptionMatch | undefined {
    const array = readSpreadArray(this.#args, index, script, (arg) => this.#state.schema.isTarget(arg));
    this.hasStarted ||= array !== undefined;
    return array;
  }

  /** Whether splat's own syntax, which ignores case and subcommands, would give this letter to another parameter. */
  #isLetterOfAnother(arg: string, { values: [first] }: OptionMatch): boolean {
    const found = /^-[a-z]$/i.test(arg) ? this.#state.schema.lookUp([arg.slice(1)]) : undefined;
    return found?.specs.some(({ param }) => param?.key !== first?.param.key) ?? false;
  }

  /** A `-V` that is no parameter, such as a version option, is the same as `-v` in splat's own syntax. */
  #readOtherCase(arg: string, index: number): number {
    const { schema, parsed } = this.#state;
    const letter = arg.slice(1);
    const param = schema.lookUp([letter])?.specs[0]?.param;
    if (!param || param.name === letter || param.aliases?.includes(letter)) return 0;
    if (schema.hasCommands) return this.#pass(index, 1);
    const hint = `To pass it on unchanged, write splat ${quoteArg(this.#target)} -- ${arg}.`;
    const message = `${arg} sets "${param.shown}", which ${this.#target} spells in the other case`;
    parsed.warnings.push(warning(message, { hint }));
    return 0;
  }

  /** Without `commands`, a declared option is a value even where argparse's REMAINDER would have taken it. */
  #checkLateOption(arg: string, script: TargetScript): void {
    const { parsed } = this.#state;
    if (parsed.restArgs.length === 0 || !script.params.some(isRemainder)) return;
    const [flag = arg] = arg.split("=");
    const message = `${flag} sets a parameter here, but on its own the script may pass it on with the arguments before it`;
    const hint = `To keep the order, put all the arguments after "--". For the parameter, write ${flag} first.`;
    parsed.warnings.push(warning(message, { hint }));
  }

  /** Without `commands`, a target or a `name=value` ends the values of an option that takes several. */
  #endOfValues(index: number): number {
    const { schema } = this.#state;
    const isSplats = (arg: string) =>
      schema.isTarget(arg) || (isAssignment(arg) && this.#known.hasAssignment(arg));
    let end = index + 2;
    while (end < this.#args.length && !isOptionLike(this.#args[end] as string)) {
      if (!schema.hasCommands && isSplats(this.#args[end] as string)) break;
      end++;
    }
    return end;
  }

  /**
   * Whether splat's own syntax could give an option another meaning than the script does: a repeat, which the script
   * may count, add or replace, or `-o=x`, where the value may include the `=`. Only `commands` can change that meaning.
   */
  #isUncertain(index: number, script: TargetScript): boolean {
    if (isPowerShell(script.declaration)) return false;
    const valuesAt = (at: number) =>
      (isOptionLike(this.#args[at] as string) && readOption(this.#args, at, script)?.values) || [];
    const own = valuesAt(index);
    if (!this.#state.schema.hasCommands) return hasRepeat(own);
    const arg = this.#args[index] as string;
    if (/^-[^-]=/.test(arg)) return findOption(arg, script) !== undefined;
    const all = this.#args.flatMap((_, at) => (at < index ? [] : valuesAt(at)));
    return hasRepeat(all.filter(({ param }) => own.some((value) => value.param === param)));
  }

  /** After a subcommand, or where the script stops reading options, an option's meaning depends on its position. */
  #staysInPlace(arg: string, script: TargetScript, isKnown: boolean): boolean {
    const { parsed, schema } = this.#state;
    if (parsed.restArgs.length === 0) return false;
    const ofSubcommands = script.params.filter(({ onlyWith }) => onlyWith);
    if (ofSubcommands.length > 0)
      return !isKnown || findOption(arg, { ...script, params: ofSubcommands }) !== undefined;
    const { parser } = script.declaration;
    const stopsEarly = parser === "getopts" || parser === "loop" || script.params.some(isRemainder);
    return schema.hasCommands && stopsEarly && findOption(arg, script) !== undefined;
  }

  /** splat's own syntax gives an option exactly one value, where the script's may give it several or none. */
  #needsOwnSyntax({ values: [first], length }: OptionMatch, index: number, script: TargetScript): boolean {
    const { schema, parsed, line } = this.#state;
    const channel = first?.param.channel;
    if (!first || channel?.via !== "option") return false;
    if (channel.bareValue !== undefined && length === 1 && !this.#args[index]?.includes("=")) {
      return (
        typeof line.rest[index + 1] !== "string" ||
        findOption(this.#args[index + 1] as string, script) !== undefined
      );
    }
    if (!channel.many || length <= 2) return false;
    if (schema.hasCommands || !script.takesRest || (first.param.count?.min ?? 1) > 1) return true;
    const message = `${this.#args[index]} gets one value here, but on its own the script would also take the arguments that follow`;
    const hint = `To pass several values, write splat ${quoteArg(this.#target)} -- ${this.#args[index]} A B. For one, write ${this.#args[index]}=A.`;
    parsed.warnings.push(warning(message, { hint }));
    return false;
  }

  #readAssignment(arg: string, index: number): number {
    if (!this.takesArguments || this.#script?.declaration.takesAnyName) return 0;
    if (index === this.#valueIndex) return this.#pass(index, 1);
    if (this.#known.hasAssignment(arg)) return 0;
    const meant = findNearMiss(arg.slice(0, arg.indexOf("=")), this.#known.names);
    if (meant === undefined) return this.#pass(index, 1);
    this.#refuseNearMiss(arg, `${meant}=`);
    return 1;
  }

  #readBare(arg: string, index: number): number {
    const { schema, parsed, world, refuse } = this.#state;
    if (schema.hasCommands && !this.takesArguments) {
      const inside = `${this.#target.replace(/\/$/, "")}/${arg}`;
      const hint = schema.isTarget(inside)
        ? `Did you mean "${inside}"?`
        : 'With "commands: true", splat runs one target at a time. To run several, list them under "needs" or "default" in pipeline.yaml.';
      refuse(`${this.#target} takes no arguments, but got "${arg}"`, hint);
      return 1;
    }
    if (!this.takesArguments) return 0;
    if (!schema.hasCommands && schema.isTarget(arg)) {
      if (parsed.restArgs.length > 0) {
        const hint = `To pass it as an argument, write ${showAsArgument(arg, this.#position())}. To run both targets, name them first, and put the arguments after "--".`;
        refuse(`"${arg}" is a target, but follows an argument for ${this.#target}`, hint);
        return 1;
      }
      const problem = warnOfAmbiguousTarget(arg, this.#position());
      if (problem) {
        parsed.warnings.push(problem);
        parsed.ambiguousTargets.push(arg);
      }
      return 0;
    }
    this.#checkSpreadList(arg, index);
    const mayBeTypo = !schema.hasCommands && !this.#script?.takesRest;
    const meant = mayBeTypo ? findNearMiss(arg, schema.ids) : undefined;
    if (meant !== undefined && !isPath(arg, world)) this.#refuseNearMiss(arg, meant);
    else parsed.restArgs.push(arg);
    this.hasStarted = true;
    return 1;
  }

  /** PowerShell gives a program the items of `-Tags (1, 2)` one by one, so the second would fill a position. */
  #checkSpreadList(arg: string, index: number): void {
    const { parsed, line, world } = this.#state;
    const flag = this.#args[index - 2] ?? "";
    const script = this.#script;
    const param =
      script && isPowerShell(script.declaration) && isOptionLike(flag) ? findOption(flag, script) : undefined;
    if (param?.type !== "list" || !mayBeChangedByPowerShell(line, world)) return;
    const hint = `For several items, write ${flag} 'a,b'. ${USE_THE_MODULE}`;
    parsed.warnings.push(
      warning(`${quoteArg(arg)} is a separate argument, not an item of ${flag}`, { hint }),
    );
  }

  #pass(index: number, count: number): number {
    this.#state.parsed.restArgs.push(...this.#args.slice(index, index + count));
    this.hasStarted = true;
    return count;
  }

  #setValues({ values, length }: OptionMatch): number {
    for (const { param, value, typedAs } of values)
      this.#state.parsed.settings.push({ name: param.shown, path: [], value, typedAs });
    return length;
  }

  #refuseNearMiss(arg: string, meant: string): void {
    const [shown = arg] = arg.split("=");
    const hint = `Did you mean "${meant}"? To pass the argument on unchanged, write splat ${quoteArg(this.#target)} -- ${quoteArg(shown)}${shown === arg ? "" : "=…"}.`;
    this.#state.refuse(`${this.#target} does not declare "${shown}"`, hint);
  }
}
