import { printProblems } from "../../cli/print-problems.ts";
import { printNote, styleFor } from "../../cli/terminal.ts";
import { indexTree } from "../../context/tree-index.ts";
import { isDone } from "../../model/events.ts";
import { warning } from "../../model/problem.ts";
import { readVariable } from "../../model/world.ts";
import { errorCode, errorMessage } from "../../util/errors.ts";
import { quoteCommand } from "../../util/text.ts";
import { describeRun, type EndedRun } from "./describe-run.ts";
import { readRecord, removeRecord, writeRecord } from "./record.ts";

/** Writes or removes the resume record after a run. A disk error does not change the run's result. */
export function updateResumeRecord(run: EndedRun): void {
  const { world, resumed, tree } = run.input;
  // A nested splat leaves the record to the outer run, which alone knows which values are secret.
  if (readVariable(world.env, "SPLAT_STEP", world.os) !== undefined && !resumed) return;
  try {
    if (run.result.exitCode !== 0) saveRecord(run);
    else if (resumed || finishesRecord(run)) removeRecord(run.plan.root);
  } catch (fault) {
    if (errorCode(fault) === undefined) throw fault;
    if (!readRecord(run.plan.root)) return;
    const message = `--resume would continue an earlier run, whose record cannot be changed: ${errorMessage(fault)}`;
    printProblems([warning(message, { hint: "Make .splat writable, or delete it." })], tree, world.cwd);
  }
}

function saveRecord(run: EndedRun): void {
  const { root } = run.plan;
  const { options } = run.input;
  // Removed first, so that the old record is not mistaken for this run's if the new one cannot be written.
  removeRecord(root);
  const record = describeRun(run);
  if (!record) return;
  writeRecord(root, record);
  if (options.quiet || !record.steps.some(({ state }) => state === "done")) return;
  const input = quoteCommand(["splat", ...(options.C === undefined ? [] : ["-C", options.C]), "--resume"]);
  printNote(`${styleFor(process.stderr).dim("to continue from there:")} ${run.mask(input)}`);
}

/** Whether a run that passed has completed every step that the recorded run left open. */
function finishesRecord({ input: { request, tree }, plan, result }: EndedRun): boolean {
  const leavesOut = request.skip.length > 0 || request.from !== undefined || request.shard !== undefined;
  const settled = new Set(result.steps.filter((step) => isDone(step) || !leavesOut).map(({ id }) => id));
  const open = readRecord(plan.root)?.steps.filter(({ state }) => state === "open");
  return open?.every((step) => settled.has(step.id) || !indexTree(tree).findStep(step.id)) ?? false;
}
