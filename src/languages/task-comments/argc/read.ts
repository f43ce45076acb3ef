import { parse } from "node:path";
import type { Declaration, Param } from "../../../model/declaration.ts";
import { error, type Problem, warning } from "../../../model/problem.ts";
import { rawText } from "../../../model/value.ts";
import { isSystemVariable } from "../../../model/world.ts";
import type { ScriptSource } from "../../language.ts";
import { distinctParams } from "../../subcommands.ts";
import { createParam, type Tag } from "./param.ts";

const TAG = /^#+[ \t]*@([\w-]+)[ \t]*(.*)$/;
const FUNCTION = /^(?:function[ \t]+([\w:@.-]+)|([\w:@.-]+)[ \t]*\([ \t]*\))/;
const CALLS_ARGC = /\bargc["']? +--argc-(?:eval|run)\b|^# ARGC-BUILD\b/m;

const PARAM_TAGS = new Set(["option", "flag", "arg", "env"]);
/** argc acts on these itself, when the script calls it. */
const OTHER_TAGS = new Set(["describe", "cmd", "alias", "meta", "version", "author"]);

interface Command {
  /** `["remote", "add"]` for the function `remote::add`; empty for the script itself. */
  path: string[];
  tags: Tag[];
}

export function readArgc(source: ScriptSource): Declaration | undefined {
  if (!CALLS_ARGC.test(source.text) && !opensWithArgcTags(source)) return undefined;
  const commands = groupTagsByCommand(source);
  const own = commands[0]?.tags ?? [];
  if (commands.every(({ tags }) => tags.length === 0)) return undefined;

  const problems: Problem[] = [];
  const program = metaValue(own, "binname") ?? parse(source.path).name;
  const declared = commands.flatMap((command) => paramsOf(command, commands, program, problems));
  // argc may find a required value in the file, where splat does not look.
  const loadsDotenv = metaValue(own, "dotenv") !== undefined;
  const relaxed = declared.map((param) => (loadsDotenv && param.env ? { ...param, required: false } : param));
  const distinct = distinctParams(relaxed, problems);
  const params = commands.length === 1 ? withRest(distinct) : distinct;
  return {
    description: own.find(({ kind }) => kind === "describe")?.text || undefined,
    params,
    style: "variables",
    rest: !params.some((param) => param.rest),
    problems,
  };
}

/** A script that is started by `argc --argc-run` never names argc. Doxygen and shdoc have `@arg` too. */
function opensWithArgcTags({ text, path }: ScriptSource): boolean {
  const code = text.search(/^[^#\n]/m);
  const tags = (code === -1 ? text : text.slice(0, code)).split("\n").flatMap((line) => tagOf(line, path, 0));
  const isArgc = (tag: Tag): boolean =>
    PARAM_TAGS.has(tag.kind) ? createParam(tag, "") !== "malformed" : OTHER_TAGS.has(tag.kind);
  return tags.some(({ kind }) => ["describe", "option", "flag"].includes(kind)) && tags.every(isArgc);
}

function tagOf(line: string, file: string, index: number): Tag[] {
  const [, kind, text = ""] = TAG.exec(line) ?? [];
  return kind ? [{ kind, text: text.trimEnd(), at: { file, line: index + 1 } }] : [];
}

/** The tags from a `@cmd` to the next function describe that function; all others, the script. */
function groupTagsByCommand({ text, path }: ScriptSource): Command[] {
  const script: Command = { path: [], tags: [] };
  const commands = [script];
  let current = script;
  for (const [index, line] of text.split("\n").entries()) {
    const tags = tagOf(line, path, index);
    if (tags[0]?.kind === "cmd") current = { path: [], tags: [] };
    current.tags.push(...tags);
    const [, keyworded, name = keyworded] = FUNCTION.exec(line) ?? [];
    if (name === undefined || current === script) continue;
    commands.push({ ...current, path: name.split("::").map((part) => part.replace(/_+$/, "")) });
    current = script;
  }
  return commands;
}

function metaValue(tags: readonly Tag[], key: string): string | undefined {
  const words = tags.filter(({ kind }) => kind === "meta").map(({ text }) => text.split(/\s+/));
  return words
    .find(([first]) => first === key)
    ?.slice(1)
    .join(" ");
}

function paramsOf(command: Command, all: readonly Command[], program: string, problems: Problem[]): Param[] {
  const { path, tags } = command;
  const declared = tags.flatMap((tag) => readTag(tag, program, problems));
  const chooser = createSubcommandParam(command, all);
  // The command's name takes the first position. Its own arguments can still be typed as words.
  const params = chooser ? [...declared.filter((param) => !isPositional(param)), chooser] : declared;
  if (path.length === 0) return params;
  const onlyWith = { name: chooserName(path.slice(0, -1)), values: path.slice(-1) };
  return params.map((param) => ({ ...param, onlyWith }));
}

function readTag(tag: Tag, program: string, problems: Problem[]): Param[] {
  if (!PARAM_TAGS.has(tag.kind)) return [];
  const { kind, at } = tag;
  const param = createParam(tag, program);
  if (param === "malformed") {
    const hint = "argc expects the name, then any modifier, choices or default, then a description.";
    problems.push(error(`this @${kind} line cannot be read`, { at, hint }));
    return [];
  }
  if (param === "unsendable") {
    problems.push(
      warning(`this @${kind} cannot be given by name`, { at, hint: "Pass the argument after --." }),
    );
    return [];
  }
  return kind === "env" && isSystemVariable(param.name) ? [] : [param];
}

/** The positional that names one of a command's subcommands, if it has any. */
function createSubcommandParam({ path }: Command, all: readonly Command[]): Param | undefined {
  const children = all.filter(
    (other) =>
      other.path.length === path.length + 1 && path.every((name, depth) => other.path[depth] === name),
  );
  const at = children[0]?.tags[0]?.at;
  if (!at) return undefined;
  return {
    name: chooserName(path),
    at,
    type: "string",
    choices: children.map((child) => rawText(child.path.at(-1) ?? "")),
    channel: { via: "positional" },
  };
}

function chooserName(path: readonly string[]): string {
  return [...path, "command"].join("-").replace(/[.:@]/g, "-");
}

function isPositional({ channel }: Param): boolean {
  return channel?.via === "positional";
}

/** The positionals share the arguments after `--`. If a list is not the last, argc assigns them itself. */
function withRest(params: Param[]): Param[] {
  const beforeLast = params.filter(isPositional).slice(0, -1);
  if (beforeLast.some(({ type }) => type === "list")) return params;
  return params.map((param) => (isPositional(param) ? { ...param, rest: true } : param));
}
