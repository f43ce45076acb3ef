import type { Invocation, TypedParam } from "../../model/plan.ts";
import { error, type Problem } from "../../model/problem.ts";
import type { Os, World } from "../../model/world.ts";

const KIB = 1024;
/** Linux counts the closing NUL. macOS gets the same limit, so that a pipeline works on both. */
const POSIX_WORD_BYTES = 128 * KIB - 1;
const POSIX_TOTAL_BYTES = { linux: 2048 * KIB, macos: 1024 * KIB };
/** Each argument and variable also costs a NUL and a pointer. */
const POSIX_WORD_OVERHEAD = 9;
/** For the variables that the runner adds. */
const RESERVED_BYTES = 16 * KIB;
const WINDOWS_CHARACTERS = 32_766;

export const PASS_A_FILE = "Put the value in a file, and pass the file's path.";

/** Why the system could not pass this argument, or this `NAME=value`, unchanged. */
export function checkArg(text: string, os: Os): DeliveryError | undefined {
  const most = os === "windows" ? WINDOWS_CHARACTERS : POSIX_WORD_BYTES;
  // The length comes first, so that a huge value is not read once for each step.
  if (text.length > most || (os !== "windows" && Buffer.byteLength(text) > most)) {
    const limit = os === "windows" ? "32,767 characters" : "128 KiB";
    return { clause: `is too large: the limit for one argument or variable is ${limit}`, hint: PASS_A_FILE };
  }
  if (text.includes("\0")) {
    return { clause: "has a NUL character, which no argument or variable can hold", hint: PASS_A_FILE };
  }
  if (!text.isWellFormed()) {
    return {
      clause: "has half of a surrogate pair, which is not valid text",
      hint: "Look for a \\uD800 to \\uDFFF escape with no partner.",
    };
  }
  return undefined;
}

/** Checks the finished command, including interpolated arguments, and the total size. */
export function checkTotal({ argv, env }: Invocation, world: World, problems: Problem[]): void {
  for (const word of argv) {
    const fault = checkArg(word, world.os);
    if (!fault) continue;
    problems.push(error(`an argument of the command ${fault.clause}`, { hint: fault.hint }));
    return;
  }
  const limit = world.os === "windows" ? windowsExcess(argv) : posixExcess(argv, env, world.env, world.os);
  if (!limit) return;
  const hint = "Put the largest in files, and pass their paths.";
  problems.push(error(`the step's values are too large in total: the limit for ${limit}`, { hint }));
}

function windowsExcess(argv: readonly string[]): string | undefined {
  let length = 0;
  // At worst a word gets two quotes and a space, and each quote or backslash in it an escape.
  for (const word of argv) length += word.length + 3 + (word.match(/["\\]/g)?.length ?? 0);
  return length > WINDOWS_CHARACTERS ? "a command line is 32,767 characters" : undefined;
}

function posixExcess(
  argv: readonly string[],
  changes: Invocation["env"],
  inherited: World["env"],
  os: keyof typeof POSIX_TOTAL_BYTES,
): string | undefined {
  const wordBytes = bytesOf(argv);
  // The inherited environment already fits, and measuring it for every step would be slow.
  if (wordBytes + bytesOf(assignments(changes)) < RESERVED_BYTES) return undefined;
  const total = wordBytes + bytesOf(assignments({ ...inherited, ...changes })) + RESERVED_BYTES;
  const limit = POSIX_TOTAL_BYTES[os];
  return total > limit ? `all arguments and variables is ${limit / KIB / KIB} MiB` : undefined;
}

function assignments(env: Readonly<Record<string, string | null | undefined>>): string[] {
  return Object.entries(env).flatMap(([name, text]) => (typeof text === "string" ? [`${name}=${text}`] : []));
}

function bytesOf(words: readonly string[]): number {
  return words.reduce((sum, word) => sum + Buffer.byteLength(word) + POSIX_WORD_OVERHEAD, 0);
}

/** One argument, and the parameter whose value it carries. An argument from after `--` has none. */
export interface Arg {
  text: string;
  param?: TypedParam;
}

/** Why a value cannot be delivered. It never quotes the value, which may be secret. */
export interface DeliveryError {
  /** Completes a sentence whose subject is the value: `has a NUL character`. */
  clause: string;
  hint: string;
}

export function deliveryProblem(param: TypedParam | undefined, { clause, hint }: DeliveryError): Problem {
  if (!param) return error(`an argument after "--" ${clause}`, { hint });
  return error(`the value of "${param.shown}" ${clause}`, { hint, about: param.key });
}
