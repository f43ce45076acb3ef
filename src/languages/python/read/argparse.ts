import type { Problem } from "../../../model/problem.ts";
import type { Syntax } from "../walk/syntax.ts";
import {
  argumentOf,
  type Call,
  itemsOf,
  type Operand,
  pathOf,
  type StaticValue,
  uncertaintyBetween,
  unknown,
  valuesIn,
} from "../walk/values.ts";
import type { Observer } from "../walk/walk.ts";
import { buildCommand, type Group, type Parser } from "./argparse-command.ts";
import { type Command, unread, unreadCommand } from "./command.ts";

const PARSES = /^parse_(known_)?(intermixed_)?args$/;
const BUILDS = /^add_(argument|argument_group|mutually_exclusive_group|subparsers)$/;
/** These take a parser and add nothing to it. */
const HARMLESS = /^(argcomplete\.|print$|isinstance$|super$|functools\.partial$)/;

/** Parents of parents can double the options at each step. */
const MOST_INHERITED = 2000;

/** A parser, or one of the objects that add to it. */
interface Handle {
  parser: Parser;
  group?: Group;
}

export class ArgparseObserver implements Observer {
  readonly #syntax: Syntax;
  readonly #handles = new Map<StaticValue, Handle>();
  readonly #parsed: { parser: Parser; call: Call; known: boolean }[] = [];
  /** Parsers that are never seen to parse. Other code may call them. */
  readonly #idle = new Set<Parser>();
  readonly #finished = new Set<Parser>();

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  follows(value: StaticValue): boolean {
    return this.#handles.has(value);
  }

  call(call: Call): StaticValue | undefined {
    const { callee } = call;
    if (isParserClass(callee)) {
      if (hasInitializer(callee)) return undefined;
      const parser = this.#create(call);
      this.#idle.add(parser);
      return this.#handle({ parser });
    }
    if (callee.kind === "member") {
      const isParserMethod = BUILDS.test(callee.name) || PARSES.test(callee.name);
      const handle =
        this.#handles.get(callee.of) ?? (isParserMethod ? this.#adopt(callee.of, call) : undefined);
      if (handle) return this.#method(handle, callee.name, call);
    }
    if (!HARMLESS.test(pathOf(callee) ?? "") && callee.kind !== "class") this.#noteHandedOn(call);
    return undefined;
  }

  /** The command line that the script parses, if it uses argparse. */
  command(): Command | undefined {
    const reached = this.#parsed.filter(({ call }) => call.reached);
    const candidates = reached.length > 0 ? reached : this.#parsed;
    // A `parse_known_args` parser often comes before the real one.
    const strict = candidates.filter(({ known }) => !known);
    const [chosen, ...others] = strict.length > 0 ? strict : candidates;
    if (!chosen) {
      const isOnlyIdle = this.#idle.size === 1;
      const [parser, another] = [...this.#idle].filter(({ call }) => call.reached || isOnlyIdle);
      if (!another) return parser && buildCommand(parser, this.#syntax);
      return unreadCommand(
        "it is not clear which of the script's parsers is used",
        this.#syntax.placeOf(another.call.node),
      );
    }
    const rival = others.find(({ parser }) => parser.call.node.from !== chosen.parser.call.node.from);
    const at = this.#syntax.placeOf((rival ?? chosen).call.node);
    if (rival) return unreadCommand("the script has several parsers, and picks one as it runs", at);
    if (/^sys\.argv\[(?!1:\])/.test(pathOf(argumentOf(chosen.call, "args", 0)) ?? "")) {
      return unreadCommand("the parser gets only a part of the command line", at);
    }
    const command = buildCommand(chosen.parser, this.#syntax);
    // After `parse_known_args`, a table of functions may choose the parser that gets the remaining arguments.
    const later = chosen.known
      ? this.#parsed.find(({ call }) => call.reached !== chosen.call.reached)
      : undefined;
    if (later)
      command.problems.push(this.#problem("the options of this second parser are not read", later.call));
    return { ...command, rest: chosen.known };
  }

  #handle(handle: Handle, value = unknown()): StaticValue {
    this.#handles.set(value, handle);
    return value;
  }

  #problem(message: string, call: Call): Problem {
    return unread(message, this.#syntax.placeOf(call.node));
  }

  #create(call: Call): Parser {
    const parser: Parser = { call, added: [], defaults: new Map(), problems: [] };
    const parents = argumentOf(call, "parents");
    for (const value of parents ? (itemsOf(parents) ?? [parents]) : []) {
      const parent = this.#handles.get(value)?.parser;
      if (!parent || parent.added.length + parser.added.length > MOST_INHERITED) {
        parser.problems.push(this.#problem("the options of this parser's parent cannot be read", call));
        continue;
      }
      this.#idle.delete(parent);
      parser.added.push(...parent.added);
      parser.problems.push(...new Set(parent.problems));
      for (const [dest, operand] of parent.defaults) parser.defaults.set(dest, operand);
    }
    return parser;
  }

  /** An object made elsewhere is used like a parser. It counts only if it goes on to parse. */
  #adopt(value: StaticValue, call: Call): Handle {
    const isOwn = value.kind === "instance" && isParserClass(value.of);
    const origin = value.kind === "result" ? value.call : { ...call, keywords: new Map<string, Operand>() };
    const parser: Parser = { call: origin, added: [], defaults: new Map(), problems: [] };
    const maker = pathOf(origin.callee)?.startsWith("optparse.")
      ? "optparse's options"
      : "the options that other code added to this parser";
    if (!isOwn) parser.problems.push(this.#problem(`${maker} are not read`, origin));
    this.#handle({ parser }, value);
    return { parser };
  }

  #method({ parser, group }: Handle, name: string, call: Call): StaticValue | undefined {
    const doubt = uncertaintyBetween(parser.call.branch, call.branch);
    if (name === "add_argument") parser.added.push({ call, group, doubt });
    else if (name === "set_defaults") setDefaults(parser, call, doubt !== undefined);
    else if (name === "add_argument_group") return this.#handle({ parser, group });
    else if (name === "add_mutually_exclusive_group")
      return this.#handle({ parser, group: group ?? { call } });
    else if (name === "add_parser") {
      const inner = this.#create(call);
      parser.subparsers?.parsers.push({
        parser: inner,
        doubt: uncertaintyBetween(parser.subparsers.call.branch, call.branch),
      });
      return this.#handle({ parser: inner });
    } else if (name === "add_subparsers") {
      parser.subparsers = { call, parsers: [], complete: true };
      return this.#handle({ parser });
    } else if (PARSES.test(name)) this.#noteParse(parser, name, call);
    return undefined;
  }

  #noteParse(parser: Parser, name: string, call: Call): void {
    this.#idle.delete(parser);
    // A list written out is not the command line.
    if (itemsOf(argumentOf(call, "args", 0))) return;
    const known = name.includes("known");
    this.#parsed.push({ parser, call, known });
    if (!known) this.#finish(parser);
  }

  #finish(parser: Parser): void {
    this.#finished.add(parser);
    for (const inner of parser.subparsers?.parsers ?? []) this.#finish(inner.parser);
  }

  #noteHandedOn(call: Call): void {
    for (const value of valuesIn(call)) {
      const parser = this.#handles.get(value)?.parser;
      if (!parser || this.#finished.has(parser)) continue;
      if (parser.subparsers) parser.subparsers.complete = false;
      parser.problems.push(
        this.#problem("the parser is passed to other code, whose options are not read", call),
      );
    }
  }
}

function setDefaults(parser: Parser, call: Call, isDoubtful: boolean): void {
  for (const [dest, { value, node }] of call.keywords) {
    parser.defaults.set(dest, { value: isDoubtful ? unknown() : value, node });
  }
}

function isParserClass(value: StaticValue): boolean {
  if (value.kind === "class") return value.bases.some(isParserClass);
  return /^(argparse\.)?ArgumentParser$/.test(pathOf(value) ?? "");
}

function hasInitializer(value: StaticValue): boolean {
  return (
    value.kind === "class" && (value.scope.own("__init__") !== undefined || value.bases.some(hasInitializer))
  );
}
