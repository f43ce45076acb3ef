import type { Declaration, Param } from "../../model/declaration.ts";
import type { ScriptSource } from "../language.ts";
import { readArgc } from "./argc/read.ts";
import { readBareTask, readMise, type TaskDeclaration } from "./mise/read.ts";

/** A script's declaration, given the comments of argc or mise in it and what its language declares. */
export function withTaskComments(source: ScriptSource, own: Declaration): TaskDeclaration {
  const comments = readComments(source, own.helpers ?? []);
  if (!comments) return own;
  if (comments.params.length > 0) {
    const { details, helpers, unresolvedImports } = own;
    return { ...comments, details, helpers, unresolvedImports };
  }

  // Comments that only describe the task leave its input to the script.
  const params = withoutSetVariables(own.params, comments.entry);
  return {
    ...own,
    description: comments.description ?? own.description,
    params,
    rest: own.rest || params.every(({ channel }) => channel?.via === "variable"),
    entry: comments.entry,
    aliases: comments.aliases,
    problems: [...(comments.problems ?? []), ...(own.problems ?? [])],
  };
}

/** A script in one of mise's task folders is a task even without mise's comments. */
export function asMiseTask(source: ScriptSource, declared: Declaration): TaskDeclaration {
  if (declared.entry) return declared;
  const task = readBareTask(source, declared.helpers ?? []);
  return { ...declared, ...task, params: withoutSetVariables(declared.params, task.entry) };
}

/** A variable that the task's own entry sets is no parameter. */
function withoutSetVariables(params: Param[], entry: Declaration["entry"]): Param[] {
  const alreadySet = Object.keys(entry?.keys.env ?? {});
  return params.filter(
    ({ channel }) => channel?.via !== "variable" || !alreadySet.includes(channel.variable),
  );
}

function readComments(source: ScriptSource, helpers: readonly string[]): TaskDeclaration | undefined {
  const mise = readMise(source, helpers);
  const argc = readArgc(source);
  if (!mise || !argc) return mise ?? argc;

  // A mise task may leave its arguments to argc.
  return {
    ...argc,
    description: mise.description ?? argc.description,
    params: [...mise.params, ...argc.params],
    entry: mise.entry,
    aliases: mise.aliases,
    problems: [...(mise.problems ?? []), ...(argc.problems ?? [])],
  };
}
