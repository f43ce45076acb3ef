// The process of one step. Each file of this folder that is required as `.cjs` is a bundle of its own,
// so that a step pays only for what it uses.
import type { WrapperCall } from "../protocol.ts";
import { callStep } from "./call.ts";
import { describeFailure, tidyStack } from "./failure.ts";
import { Interrupts } from "./interrupts.ts";
import { loadScript } from "./load.ts";
import { fs } from "./node.ts";
import { outputsOf, writeOutputs } from "./outputs.ts";
import { writeWithoutQueueing } from "./streams.ts";

function takeCall(): WrapperCall {
  const path = process.env.SPLAT_CALL;
  if (!path) throw new Error("this file is started by splat, which sets SPLAT_CALL");
  delete process.env.SPLAT_CALL;
  return JSON.parse(fs.readFileSync(path, "utf8"));
}

function fail(message: string): never {
  process.stderr.write(`${message}\n`);
  process.exit(1);
}

function failAsUnfinished(): void {
  fail("The step never finished: it awaits a promise that nothing is left to settle.");
}

async function main(): Promise<void> {
  const call = takeCall();
  const interrupts = new Interrupts();
  const args = process.argv.slice(2);
  const outputsFile = process.env.SPLAT_OUTPUTS;
  let loaded = false;
  writeWithoutQueueing();
  process.once("beforeExit", failAsUnfinished);
  try {
    const exported = await loadScript(call);
    loaded = true;
    const outputs = outputsOf(await callStep(exported, call, { args, signal: () => interrupts.signal() }));
    // Last of all, because the step may still add lines of its own.
    if (outputs && outputsFile) process.once("exit", () => writeOutputs(outputsFile, outputs));
  } catch (thrown) {
    if (interrupts.caused(thrown)) interrupts.die();
    if (loaded || !(thrown instanceof SyntaxError)) fail(describeFailure(thrown));
    // Only Node's own report can show the line of a module that does not parse.
    thrown.stack = tidyStack(thrown.stack ?? thrown.message);
    throw thrown;
  } finally {
    process.off("beforeExit", failAsUnfinished);
  }
}

void main();
