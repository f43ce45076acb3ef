import { constants } from "node:os";
import type { Failure } from "../model/events.ts";
import type { Launch, PlannedStep } from "../model/plan.ts";
import { error, type Problem, showPath } from "../model/problem.ts";
import { kindOf } from "../util/files.ts";
import type { Exit } from "./launcher.ts";

export function signalExitCode(signal: NodeJS.Signals): number {
  return 128 + (constants.signals[signal] ?? 0);
}

export function exitFailure(exit: Exit, step: PlannedStep, launch: Launch): Failure | undefined {
  if ("fault" in exit) return startFailure(exit.fault, step, launch);
  if ("signal" in exit)
    return { exitCode: signalExitCode(exit.signal), reason: `was ended by ${exit.signal}` };
  const meaning = exit.possibleSignal ? `, as if ended by ${exit.possibleSignal}` : "";
  return exit.code === 0 ? undefined : { exitCode: exit.code, reason: `exited with ${exit.code}${meaning}` };
}

export function timeoutFailure(timeoutMs: number): Failure {
  return { exitCode: 124, reason: `timed out after ${timeoutMs / 1000}s` };
}

export function notStarted(problems: readonly Problem[], exitCode = 1): Failure {
  return { exitCode, reason: "could not start", problems };
}

function missingFolder(step: PlannedStep, launch: Launch): Failure {
  const message = `there is no folder ${showPath(launch.cwd, step.root)} to run the step in`;
  const hint = 'Fix the step\'s "cwd", or create the folder in an earlier step.';
  return notStarted([error(message, { step: step.id, at: step.at, hint })]);
}

function startFailure(fault: string, step: PlannedStep, launch: Launch): Failure {
  if (kindOf(launch.cwd) !== "folder") return missingFolder(step, launch);
  const program = launch.invocation.argv[0];
  const where = { step: step.id, at: step.at };
  if (fault === "ENOENT" || fault === "ENOTDIR") {
    const hint = "Install the program, or add its folder to PATH.";
    return notStarted([error(`the program ${program} was not found`, { ...where, hint })], 127);
  }
  if (fault === "EACCES") {
    const hint = "Make the file executable with chmod +x, or put its interpreter before it.";
    return notStarted([error(`the program ${program} is not executable`, { ...where, hint })], 126);
  }
  const why = fault === "E2BIG" ? "the arguments and variables are too large in total" : fault;
  return notStarted([error(`the system could not start ${program}: ${why}`, where)]);
}
