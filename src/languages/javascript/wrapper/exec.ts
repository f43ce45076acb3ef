import { fileURLToPath } from "node:url";
import { execa, type Options, type VerboseObject } from "execa";
import { callSite } from "../protocol.ts";
import type { Step } from "../step.ts";

/** As in a shell, a command whose result is not used has the terminal, and one whose result is used is captured. */
export function createExec(bareExecs: readonly string[], verbose: boolean): Step["exec"] {
  // splat signals each descendant itself; execa's clean-up would send a second signal.
  const base = execa({ cleanup: false, ...(verbose && { verbose: echo }) });

  function exec(...args: unknown[]): unknown {
    const bound = bareExecs.includes(callerOf(exec)) ? base(inheritedStreams(args)) : base;
    return Reflect.apply(bound, undefined, args);
  }

  return exec as Step["exec"];
}

function echo(_line: string, event: Pick<VerboseObject, "type" | "escapedCommand">): string | undefined {
  return event.type === "command" ? `$ ${event.escapedCommand}` : undefined;
}

/** execa rejects `stdio` together with the options for single streams, so the caller's `stdio` is used alone. */
function inheritedStreams(args: unknown[]): Options {
  const given = (option: keyof Options): boolean => args.some((arg) => Object(arg)[option] !== undefined);
  if (given("stdio")) return {};
  const stdin = given("input") || given("inputFile") ? "pipe" : "inherit";
  return { stdin, stdout: "inherit", stderr: "inherit" };
}

function callerOf(callee: (...args: unknown[]) => unknown): string {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  const [, place = "", line] = /^\s+at (?:.*? \()?(.*):(\d+):\d+\)?$/m.exec(trace.stack ?? "") ?? [];
  return callSite(place.startsWith("file:") ? fileURLToPath(place) : place, Number(line));
}
