import type { SkippedGuard, WrapperCall } from "../protocol.ts";
import type { Step } from "../step.ts";
import { fs } from "./node.ts";

/** What differs between a process of the step's own and a host that it shares. */
export interface StepEnvironment {
  args: string[];
  signal(): AbortSignal;
}

/** Calls a script's default or named export, if that is a function, and gives what it returns. */
export async function callStep(
  exported: unknown,
  call: WrapperCall,
  around: StepEnvironment,
): Promise<unknown> {
  if (call.role === "script") return undefined;
  const run = findFunction(exported, call.function);
  if (!run && call.role === "function") {
    throw new TypeError(
      `the ${call.function ? `export ${call.function}` : "default export"} of ${call.file} is not a function`,
    );
  }
  if (!run || hasStartedItself(call)) return undefined;
  const returned = await run(valuesOf(call), createStep(call, around));
  if (call.skippedGuard) passOnFailure(returned, call.skippedGuard);
  return returned;
}

/** A check that reports its failure to its main guard must not pass in silence. */
function passOnFailure(returned: unknown, { exitsWithResult }: SkippedGuard): void {
  const isCode = typeof returned === "number" && Number.isInteger(returned) && returned !== 0;
  if (isCode && exitsWithResult) {
    process.exitCode = returned;
  } else if (isCode || returned === false) {
    const message = `the function returned ${returned}, which does not fail the step, as splat skips the script's main guard`;
    process.stderr.write(`warning: ${message}\n  To fail, throw an error or set process.exitCode.\n`);
  }
}

/** The plan decides this for every script that it could read, which leaves only the very large ones. */
function hasStartedItself({ role, format, file }: WrapperCall): boolean {
  if (role !== "unknown" || format !== undefined) return false;
  const { startsAsMain }: typeof import("./transform.ts") = require("./node-transform.cjs");
  return startsAsMain(file, fs.readFileSync(file, "utf8"));
}

type StepFunction = (values: object, step: Step) => unknown;

/** CommonJS that was compiled from a module has its function one `default` deeper. */
function findFunction(exported: unknown, name: string | undefined): StepFunction | undefined {
  const outer = Object(exported).default;
  const candidates = name
    ? [Object(exported)[name], Object(outer)[name]]
    : [exported, outer, Object(outer).default];
  return candidates.find((value) => {
    return typeof value === "function" && !/^class\b/.test(Function.prototype.toString.call(value));
  });
}

function valuesOf({ values, bigints, absent }: WrapperCall): object {
  for (const name of bigints) {
    if (Object.hasOwn(values, name)) values[name] = toBigint(values[name]);
  }
  // A parameter named `constructor` must not find the one that every object inherits.
  for (const name of absent) {
    if (name in values) Object.defineProperty(values, name, { value: undefined, writable: true });
  }
  return values;
}

function toBigint(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toBigint);
  return /^-?\d+$/.test(String(value)) ? BigInt(String(value)) : value;
}

function createStep(call: WrapperCall, { args, signal }: StepEnvironment): Step {
  const { SPLAT_STEP = "", SPLAT_ROOT = "", SPLAT_HERE = "", SPLAT_GIVEN, SPLAT_VERBOSE } = process.env;
  let exec: Step["exec"] | undefined;
  return {
    id: SPLAT_STEP,
    root: SPLAT_ROOT,
    here: SPLAT_HERE,
    given: SPLAT_GIVEN ? SPLAT_GIVEN.split(",") : [],
    args,
    get signal(): AbortSignal {
      return signal();
    },
    get exec(): Step["exec"] {
      const { createExec }: typeof import("./exec.ts") = require("./node-exec.cjs");
      exec ??= createExec(call.bareExecs, SPLAT_VERBOSE === "1");
      return exec;
    },
  };
}
