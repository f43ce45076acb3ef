import type { Declaration } from "../../model/declaration.ts";
import type { ScriptSource } from "../language.ts";
import { readArgc } from "./argc/read.ts";
import { readMise } from "./mise/read.ts";

/** A script's declaration, given the comments of argc or mise in it and what its language declares. */
export function withTaskComments(source: ScriptSource, own: Declaration): Declaration {
  const comments = readComments(source);
  if (!comments) return own;
  if (comments.params.length > 0) return { ...comments, details: own.details, helpers: own.helpers };

  // Comments that only describe the task leave its input to the script.
  const alreadySet = Object.keys(comments.entry?.keys.env ?? {});
  const params = own.params.filter(
    ({ channel }) => channel?.via !== "variable" || !alreadySet.includes(channel.variable),
  );
  return {
    ...own,
    description: comments.description ?? own.description,
    params,
    rest: own.rest || params.every(({ channel }) => channel?.via === "variable"),
    entry: comments.entry,
    problems: [...(comments.problems ?? []), ...(own.problems ?? [])],
  };
}

function readComments(source: ScriptSource): Declaration | undefined {
  const mise = readMise(source);
  const argc = readArgc(source);
  if (!mise || !argc) return mise ?? argc;

  // A mise task may leave its arguments to argc.
  return {
    ...argc,
    description: mise.description ?? argc.description,
    params: [...mise.params, ...argc.params],
    entry: mise.entry,
    problems: [...(mise.problems ?? []), ...(argc.problems ?? [])],
  };
}
