import type { Snapshot } from "../../cache/files/snapshot.ts";
import { StepFiles } from "../../cache/files/step-files.ts";
import { withHelpersInCwd } from "../../cache/fingerprint.ts";
import type { Binding, Outputs, PlannedStep } from "../../model/plan.ts";
import { ignoreUserError } from "../../model/problem.ts";
import { type Raw, toJson } from "../../model/value.ts";

/** A step as it would run now, given the outputs so far. */
export interface WatchedStep {
  step: PlannedStep;
  binding: Binding;
  /** Everything that the pipeline, values files and dotenv files decide about the step. */
  signature: string;
  /** The ids of the steps whose outputs it takes. */
  producers: ReadonlySet<string>;
}

const NEVER = new AbortController().signal;

export async function watchStep(step: PlannedStep, outputs: Outputs): Promise<WatchedStep> {
  const recording = new RecordingOutputs(outputs);
  // An output may not exist yet. If that is an error, the run reports it.
  const settled = ignoreUserError(() => step.rebind?.(recording)) ?? step.binding;
  const binding = settled.action === "run" ? await withHelpersInCwd(settled, step.root) : settled;
  return { step, binding, signature: signatureOf(step, binding), producers: recording.asked };
}

export function filesOf({ step, binding }: WatchedStep): StepFiles | undefined {
  return binding.action === "run" ? new StepFiles(step.root, binding, NEVER) : undefined;
}

/** Its sources, its script and its helpers, as they are on disk. */
export async function inputsOf(watched: WatchedStep, earlier: Snapshot = new Map()): Promise<Snapshot> {
  try {
    return (await filesOf(watched)?.inputSnapshot(earlier)) ?? new Map();
  } catch (fault) {
    if (fault instanceof TypeError) throw fault;
    // Either a file was removed while it was read, which triggers the watcher again, or the run will report the
    // error.
    return earlier;
  }
}

/** Source positions are left out, so that adding a line to a file reruns nothing. */
function signatureOf({ policy, needs, outputs }: PlannedStep, binding: Binding): string {
  if (binding.action === "skip") return binding.action;
  const { invocation, cwd, restArgs, sources, artifacts } = binding;
  const values = binding.values.map(({ param, value }) => [param.key, toJson(value)]);
  return JSON.stringify([invocation, cwd, restArgs, sources, artifacts, values, policy, needs, outputs]);
}

/** Records whose outputs a step reads, including through references and conditions. */
class RecordingOutputs extends Map<string, ReadonlyMap<string, Raw>> {
  readonly asked = new Set<string>();
  readonly #outputs: Outputs;

  constructor(outputs: Outputs) {
    super();
    this.#outputs = outputs;
  }

  override get(id: string): ReadonlyMap<string, Raw> | undefined {
    this.asked.add(id);
    return this.#outputs.get(id);
  }
}
