import { readRecord, removeRecord, writeRecord } from "../../cache/resume/record.ts";
import { indexTree } from "../../context/tree-index.ts";
import { warning } from "../../model/problem.ts";
import { readVariable } from "../../model/world.ts";
import { isDone } from "../../run/standing.ts";
import { errorCode, errorMessage } from "../../util/errors.ts";
import { quoteCommand } from "../../util/quote.ts";
import { complain } from "../complain.ts";
import { say, styleOf } from "../output.ts";
import { describeRun, type EndedRun } from "./describe.ts";

/** Keeps the record of the last failed run true. Whatever the disk refuses, the run's own result stands. */
export function remember(run: EndedRun): void {
  const { world, resumed, tree } = run.command;
  // The record is the outer run's, and only the outer run knows which values are secret.
  if (readVariable(world.env, "SPLAT_STEP", world.os) !== undefined && !resumed) return;
  try {
    if (run.result.exitCode !== 0) keep(run);
    else if (resumed || finishesRecord(run)) removeRecord(run.plan.root);
  } catch (fault) {
    if (errorCode(fault) === undefined) throw fault;
    if (!readRecord(run.plan.root)) return;
    const message = `--resume would carry on an earlier run, whose record cannot be changed: ${errorMessage(fault)}`;
    complain([warning(message, { hint: "Make .splat writable, or delete it." })], tree, world.cwd);
  }
}

function keep(run: EndedRun): void {
  const { root } = run.plan;
  const { options } = run.command;
  // If the new record cannot be written, the old one must not pass for it.
  removeRecord(root);
  const record = describeRun(run);
  if (!record) return;
  writeRecord(root, record);
  if (options.quiet || !record.steps.some(({ state }) => state === "done")) return;
  const command = quoteCommand(["splat", ...(options.C === undefined ? [] : ["-C", options.C]), "--resume"]);
  say(`${styleOf(process.stderr).dim("to carry on from there:")} ${run.mask(command)}`);
}

/** Whether a run that passed has done all that the recorded one left undone. */
function finishesRecord({ command: { request, tree }, plan, result }: EndedRun): boolean {
  const leavesOut = request.skip.length > 0 || request.from !== undefined || request.shard !== undefined;
  const settled = new Set(result.steps.filter((step) => isDone(step) || !leavesOut).map(({ id }) => id));
  const open = readRecord(plan.root)?.steps.filter(({ state }) => state === "open");
  return open?.every((step) => settled.has(step.id) || !indexTree(tree).findStep(step.id)) ?? false;
}
