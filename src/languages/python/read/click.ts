import type { Param } from "../../../model/declaration.ts";
import type { Problem } from "../../../model/problem.ts";
import { docstringOf } from "../walk/strings.ts";
import type { Syntax } from "../walk/syntax.ts";
import {
  argumentOf,
  booleanOf,
  type Call,
  itemsOf,
  pathOf,
  type StaticFunction,
  type StaticValue,
  textOf,
  uncertaintyBetween,
  unknown,
} from "../walk/values.ts";
import type { Observer } from "../walk/walk.ts";
import { clickName, clickParam, isClickParam } from "./click-param.ts";
import { type Command, DOUBTS, type Subcommands, unread, unreadCommand } from "./command.ts";
import { summaryOf } from "./literals.ts";

/** Decorators from these add no options. */
const HARMLESS = /^(functools\.|contextlib\.|typing\.|staticmethod$|classmethod$)/;
const DEEPEST_GROUP = 8;

interface ClickCommand {
  /** The call of `command` or `group`. */
  call: Call;
  target: StaticFunction;
  isGroup: boolean;
  /** Each with the call that added it. */
  inner: { command?: ClickCommand; name?: StaticValue; call: Call }[];
  isInner?: boolean;
}

export class ClickObserver implements Observer {
  readonly #syntax: Syntax;
  readonly #commands = new Map<StaticValue, ClickCommand>();
  readonly #started = new Map<ClickCommand, Call>();

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  follows(value: StaticValue): boolean {
    return this.#commands.has(value);
  }

  call(call: Call): StaticValue | undefined {
    const { callee } = call;
    const owner = callee.kind === "member" ? this.#commands.get(callee.of) : undefined;
    const method = owner && callee.kind === "member" ? callee.name : undefined;
    const started = method === "main" ? owner : this.#commands.get(callee);
    if (started && !this.#started.has(started)) this.#started.set(started, call);
    if (owner && method === "add_command")
      this.#add(owner, argumentOf(call, "cmd", 0), argumentOf(call, "name", 1), call);
    else if (call.args.length === 1 && call.args[0]) return this.#decorate(call.args[0].value, call);
    return undefined;
  }

  /** The command that the script starts, if it uses click. */
  command(): Command | undefined {
    const outermost = [...this.#commands.values()].filter(({ isInner }) => !isInner);
    const reached = outermost.filter((command) => this.#started.get(command)?.reached);
    const [chosen, rival] = reached.length > 0 ? reached : outermost;
    if (!rival) return chosen && this.#commandOf(chosen, 0);
    const at = this.#syntax.placeOf(rival.call.node);
    return unreadCommand("the script has several commands, and picks one as it runs", at);
  }

  #decorate(value: StaticValue, call: Call): StaticValue | undefined {
    const target = value.kind === "function" ? value : this.#commands.get(value)?.target;
    if (!target) return undefined;
    // `@click.command` needs no brackets.
    const maker = call.callee.kind === "result" ? call.callee.call : { ...call, args: [] };
    const { callee } = maker;
    const group = callee.kind === "member" ? this.#commands.get(callee.of) : undefined;
    const name = group && callee.kind === "member" ? callee.name : clickName(callee);

    if (name === "command" || name === "group") {
      const command = unknown();
      const made: ClickCommand = { call: maker, target, isGroup: name === "group", inner: [] };
      this.#commands.set(command, made);
      if (group) this.#add(group, command, undefined, call);
      for (const inner of itemsOf(argumentOf(maker, "commands")) ?? [])
        this.#add(made, inner, undefined, call);
      return command;
    }
    const isUnknown = !name && call.node.name === "Decorator" && !HARMLESS.test(pathOf(callee) ?? "");
    const isPassing = callee.kind === "result" || clickName(callee) === "make_pass_decorator";
    if (isClickParam(name) || (isUnknown && !isPassing)) target.marks.push({ ...maker, branch: call.branch });
    return isClickParam(name) ? value : undefined;
  }

  #add(group: ClickCommand, value: StaticValue | undefined, name: StaticValue | undefined, call: Call): void {
    const command = value && this.#commands.get(value);
    if (command) command.isInner = true;
    group.inner.push({ command, name, call });
  }

  #commandOf(command: ClickCommand, depth: number): Command {
    const { call, target } = command;
    const problems: Problem[] = [];
    const body = target.node.getChild("Body");
    const settings = argumentOf(call, "context_settings");
    const isOn = (key: string) =>
      settings?.kind === "dict" && booleanOf(settings.entries.get(key)?.value) === true;
    const hasOtherValues =
      settings?.kind === "dict" &&
      ["auto_envvar_prefix", "default_map"].some((key) => settings.entries.has(key));
    const started = this.#started.get(command)?.keywords;
    const params = this.#paramsOf(command, problems);
    if (hasOtherValues || started?.has("auto_envvar_prefix") || started?.has("default_map")) {
      for (const param of params) param.required = false;
    }
    return {
      description: summaryOf(
        textOf(argumentOf(call, "help")) ?? (body ? docstringOf(body, this.#syntax) : undefined),
      ),
      params,
      groups: [],
      subcommands:
        command.isGroup && depth < DEEPEST_GROUP ? this.#subcommandsOf(command, depth, problems) : undefined,
      // An unknown option is kept only if an argument can take it.
      rest: isOn("allow_extra_args") || (isOn("ignore_unknown_options") && params.some(({ rest }) => rest)),
      problems,
    };
  }

  #paramsOf({ call, target }: ClickCommand, problems: Problem[]): Param[] {
    const params: Param[] = [];
    let isOrderKnown = true;
    for (const mark of target.marks.toReversed()) {
      const at = this.#syntax.placeOf(mark.node);
      const name = clickName(mark.callee);
      if (!name) {
        problems.push(unread("any options that this decorator adds are not read", at));
        continue;
      }
      const doubt = uncertaintyBetween(call.branch, mark.branch);
      const unsettled =
        name === "argument" && !isOrderKnown ? "an argument before it is not known" : doubt && DOUBTS[doubt];
      const param = unsettled ?? clickParam(mark, this.#syntax);
      if (typeof param === "object") params.push(param);
      else
        problems.push(
          unread(`an ${name === "argument" ? name : "option"} is not read, because ${param}`, at),
        );
      if (name === "argument" && typeof param === "string") isOrderKnown = false;
    }
    return params;
  }

  #subcommandsOf(group: ClickCommand, depth: number, problems: Problem[]): Subcommands {
    const commands: Subcommands["commands"] = [];
    for (const { command, name, call } of group.inner) {
      const doubt = uncertaintyBetween(group.call.branch, call.branch);
      const written = name ?? (command && argumentOf(command.call, "name", 0));
      const names = written ? [textOf(written)] : namesFor(command?.target.name);
      if (command && command !== group && !doubt && names.every((one) => one !== undefined)) {
        commands.push({ names, command: this.#commandOf(command, depth + 1) });
        continue;
      }
      const reason = doubt ? DOUBTS[doubt] : "it is defined elsewhere";
      problems.push(unread(`a subcommand is not read, because ${reason}`, this.#syntax.placeOf(call.node)));
    }
    const isPlain = !argumentOf(group.call, "cls") && commands.length > 0;
    return {
      at: this.#syntax.placeOf(group.call.node),
      required: isPlain && !argumentOf(group.call, "invoke_without_command"),
      complete: isPlain && commands.length === group.inner.length,
      commands,
    };
  }
}

/** From version 8.2, click drops an ending such as `_command`, so both names are offered. */
function namesFor(functionName: string | undefined): (string | undefined)[] {
  const name = functionName?.toLowerCase().replaceAll("_", "-");
  return [...new Set([name?.replace(/-(command|cmd|group|grp)$/, ""), name])];
}
