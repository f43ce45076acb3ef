// The shared host for function steps. A step ends when its own process would have ended: when the event loop is
// empty. Anything that would end that process ends this one, with the same code.
import type { HostRequest, WrapperCall } from "../protocol.ts";
import { answer, readRequest, redirect } from "./host/channel.ts";
import { Leftovers } from "./host/leftovers.ts";
import { Globals, Variables } from "./host/state.ts";
import { Interrupts } from "./interrupts.ts";
import { type Load, prepareLoad, warmUp } from "./load.ts";
import { writeWithoutQueueing } from "./node.ts";
import { runStep } from "./run-step.ts";

writeWithoutQueueing();
const runsByScript = new Map<string, number>();
const hostVariables = new Variables();
const leftovers = new Leftovers();
const globals = new Globals();

function serve(): void {
  const request = readRequest();
  if (request) void runHostedStep(request);
}

async function runHostedStep({ argv, call, cwd, changes, fifos }: HostRequest): Promise<void> {
  const wrapperCall: WrapperCall = JSON.parse(call);
  if (!wrapperCall.avoidsWebGlobals) globals.addWebGlobals();
  if (fifos) redirect(fifos.stdout, fifos.stderr);
  process.chdir(cwd);
  process.argv = [process.execPath, ...argv];
  hostVariables.change(changes);

  // A module that sets variables or globals as it loads would not do so again for the next step.
  let loadingHadEffects = false;
  function prepare(call: WrapperCall): Load {
    const repeat = runsByScript.get(call.file) ?? 0;
    runsByScript.set(call.file, repeat + 1);
    const load = prepareLoad(call, repeat);
    leftovers.watch();
    if (call.standalone) return load;
    const variables = new Variables();
    return async () => {
      const exported = await load();
      loadingHadEffects = variables.haveChanged() || globals.haveChanged() || process.cwd() !== folder;
      return exported;
    };
  }

  const folder = process.cwd();
  const interrupts = new Interrupts();
  const writeOutputs = await runStep(wrapperCall, prepare, interrupts);
  await new Promise((resolve) => process.once("beforeExit", resolve));
  interrupts.close();
  if (loadingHadEffects || leftovers.found(writeOutputs) || !globals.restore()) return;

  if (writeOutputs) process.off("exit", writeOutputs);
  writeOutputs?.();
  const code = Number(process.exitCode ?? 0);
  process.exitCode = undefined;
  // Windows cannot remove a folder that a process is in.
  if (process.platform === "win32") process.chdir(__dirname);
  if (fifos) redirect("/dev/null", "/dev/null");
  answer(process.platform === "win32" ? code : code & 0xff);
  hostVariables.restore();
  setImmediate(serve);
}

warmUp();
serve();
