import { join } from "node:path";
import type { ExecaError } from "execa";
import type { WrapperCall } from "../protocol.ts";
import { callStep } from "./call.ts";
import type { Interrupts } from "./interrupts.ts";
import type { Load } from "./load.ts";
import { outputsOf, writeOutputs } from "./outputs.ts";

/** Node's own exit code for a top-level `await` that never settles. */
const UNSETTLED_AWAIT = 13;

function fail(message: string, code = 1): never {
  process.stderr.write(`${message}\n`);
  process.exit(code);
}

/** Hands an error to a script's own `uncaughtException` listeners, as Node does with one from the top level. */
function throwUncaught(thrown: unknown): undefined {
  process.nextTick(() => {
    throw thrown;
  });
}

/**
 * Loads and calls a step. A failure ends the process. What the step returns is
 * written last of all, because it may still add lines of its own: the result is the `exit` listener that does so.
 */
export async function runStep(
  call: WrapperCall,
  prepare: (call: WrapperCall) => Load,
  interrupts: Interrupts,
): Promise<(() => void) | undefined> {
  const args = process.argv.slice(2);
  const outputsFile = process.env.SPLAT_OUTPUTS;
  const isScript = call.role === "script";
  let loaded = false;
  function failAsUnfinished(): void {
    const message = "The step never finished: it awaits a promise that nothing is left to settle.";
    fail(message, isScript ? Number(process.exitCode ?? UNSETTLED_AWAIT) : 1);
  }
  process.once("beforeExit", failAsUnfinished);
  try {
    const exported = await prepare(call)();
    loaded = true;
    const outputs = outputsOf(await callStep(exported, call, { args, signal: () => interrupts.signal() }));
    if (!outputs || !outputsFile) return undefined;
    const write = () => writeOutputs(outputsFile, outputs);
    process.on("exit", write);
    return write;
  } catch (thrown) {
    if (interrupts.caused(thrown)) interrupts.die();
    if (isScript && process.listenerCount("uncaughtException") > 0) return throwUncaught(thrown);
    if (loaded || !(thrown instanceof SyntaxError)) fail(describeFailure(thrown));
    // Only Node's own report can show the line of a module that does not parse.
    thrown.stack = tidyStack(thrown.stack ?? thrown.message);
    throw thrown;
  } finally {
    process.off("beforeExit", failAsUnfinished);
  }
}

const FRAME = /^\s+at .*$/;

/** Leaves out the frames of Node's internals and of this wrapper. */
function tidyStack(report: string): string {
  const { pathToFileURL }: typeof import("node:url") = require("node:url");
  const wrapper = join(__dirname, "node-");
  const foreign = ["node:internal/", "node:diagnostics_channel", wrapper, pathToFileURL(wrapper).href];
  const kept: string[] = [];
  for (const line of report.split("\n")) {
    if (!FRAME.test(line) || !foreign.some((place) => line.includes(place))) kept.push(line);
    // An error's own properties open on the line of its last frame.
    else if (line.endsWith(" {")) kept.push(`${kept.pop()} {`);
  }
  return kept.join("\n");
}

function describeFailure(thrown: unknown): string {
  if (isFailedCommand(thrown)) {
    const frames = (thrown.stack ?? "").replace(thrown.message, "").split("\n").slice(1);
    const captured = [thrown.stdout, thrown.stderr].filter((text) => typeof text === "string" && text !== "");
    return [...captured, tidyStack([thrown.shortMessage, ...frames].join("\n"))].join("\n");
  }
  const { inspect }: typeof import("node:util") = require("node:util");
  return thrown instanceof Error ? tidyStack(inspect(thrown)) : `The step threw ${inspect(thrown)}`;
}

function isFailedCommand(thrown: unknown): thrown is ExecaError {
  return thrown instanceof Error && thrown.name === "ExecaError" && "shortMessage" in thrown;
}
