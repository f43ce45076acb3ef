import type { Declaration } from "../../model/declaration.ts";
import type { ScriptSource } from "../language.ts";
import { readArgc } from "./argc/read.ts";
import { readMise } from "./mise/read.ts";

/** What a script declares in the comments of argc or mise; undefined where it has none. */
export function readTaskComments(source: ScriptSource): Declaration | undefined {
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
