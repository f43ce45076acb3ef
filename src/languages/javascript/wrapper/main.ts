// The process of one step. Each file of this folder that is required as `.cjs` is a bundle of its own,
// so that a step pays only for what it uses.
import type { WrapperCall } from "../protocol.ts";
import { Interrupts } from "./interrupts.ts";
import { prepareLoad } from "./load.ts";
import { fs, writeWithoutQueueing } from "./node.ts";
import { runStep } from "./run-step.ts";

function takeCall(): WrapperCall {
  const path = process.env.SPLAT_CALL;
  if (!path) throw new Error("this file is started by splat, which sets SPLAT_CALL");
  delete process.env.SPLAT_CALL;
  return JSON.parse(fs.readFileSync(path, "utf8"));
}

writeWithoutQueueing();
void runStep(takeCall(), prepareLoad, new Interrupts());
