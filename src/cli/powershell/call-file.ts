// The private file in which Splat.psm1 hands a call to splat. The two ship together, so its form may change.
import { rmSync } from "node:fs";
import { readText } from "../../load/index.ts";
import { parseJson } from "../../model/json.ts";
import { error, SplatError } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import type { Value } from "../../model/value.ts";

/** The only argument before the file's path. No parameter can have a name that starts with `splat.`. */
export const CALL_FILE_FLAG = "--splat.call";

/** A value, or else the .NET type of something in it that is not data. */
export type SentValue = { value: Value } | { unsent: string };

export type NamedValue = SentValue & { name: string };

/** What `Invoke-Splat` was given. */
export interface ParentCall {
  /** The script or function that calls it. */
  name: string;
  targets: string[];
  bound: NamedValue[];
  defaults: NamedValue[];
  /** The keys of `-Values`. */
  values: NamedValue[];
  /** The arguments for which the parent has no parameter. */
  undeclared: Value[];
  /** The indexes of those that PowerShell took for names. Empty where it does not tell, as in a rest parameter. */
  markedNames?: number[];
  include: string[];
  exclude: string[];
}

export interface CallFile {
  /** splat's arguments, as PowerShell evaluated them. */
  args: Value[];
  /** The indexes of the arrays that were typed as one word, such as `a,b`. */
  commaWords?: number[];
  /** The indexes of the arguments that were in quotes, or were variables or expressions. */
  quoted?: number[];
  /** The numbers that were typed as `10MB` or `0x10`: that text, and their decimal digits. */
  numbers?: Record<string, string>;
  /** The texts that were secure strings. */
  secureTexts: string[];
  parent?: ParentCall;
}

/** Reads the file and removes it, since it may hold secrets. */
export function takeCallFile(path: string): CallFile {
  const parsed = parseJson(readText(path));
  const call = "fault" in parsed ? undefined : (plainValue(parsed) as Partial<CallFile> | null);
  if (!call?.args || !call.secureTexts) {
    const hint = "Import the module again: Import-Module (splat --powershell-module) -Force.";
    throw new SplatError([
      error("this is not a call from splat's PowerShell module", { at: { file: path }, hint }),
    ]);
  }
  rmSync(path, { force: true });
  return call as CallFile;
}
