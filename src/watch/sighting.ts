import type { Snapshot } from "../cache/files/snapshot.ts";
import { StepFiles } from "../cache/files/step-files.ts";
import { withHelpersInCwd } from "../cache/scripts.ts";
import type { Binding, Outputs, PlannedStep } from "../model/plan.ts";
import { ignoreUserError } from "../model/problem.ts";
import { type Raw, toJson } from "../model/value.ts";

/** A step as it would run now, given the outputs that stand. */
export interface Sighting {
  step: PlannedStep;
  binding: Binding;
  /** All that the pipeline, values files and dotenv files decide about it. */
  signature: string;
  /** The ids of the steps whose outputs it takes. */
  givers: ReadonlySet<string>;
}

const NEVER = new AbortController().signal;

export async function sight(step: PlannedStep, outputs: Outputs): Promise<Sighting> {
  const noting = new NotingOutputs(outputs);
  // An output may not be there yet. If that is a mistake, the run says so.
  const settled = ignoreUserError(() => step.rebind?.(noting)) ?? step.binding;
  const binding = settled.action === "run" ? await withHelpersInCwd(settled, step.root) : settled;
  return { step, binding, signature: signatureOf(step, binding), givers: noting.asked };
}

export function filesOf({ step, binding }: Sighting): StepFiles | undefined {
  return binding.action === "run" ? new StepFiles(step.root, binding, NEVER) : undefined;
}

/** Its sources, its script and its helpers, as they are on disk. */
export async function inputsOf(sighting: Sighting, earlier: Snapshot = new Map()): Promise<Snapshot> {
  try {
    return (await filesOf(sighting)?.inputSnapshot(earlier)) ?? new Map();
  } catch (fault) {
    if (fault instanceof TypeError) throw fault;
    // A file went while it was read, which wakes the watcher again; or it cannot be read, which the run reports.
    return earlier;
  }
}

/** Places are left out, so that a line added to a file reruns nothing. */
function signatureOf({ policy, needs, outputs }: PlannedStep, binding: Binding): string {
  if (binding.action === "skip") return binding.action;
  const { invocation, cwd, restArgs: words, sources, artifacts } = binding;
  const values = binding.values.map(({ param, value }) => [param.key, toJson(value)]);
  return JSON.stringify([invocation, cwd, words, sources, artifacts, values, policy, needs, outputs]);
}

/** Notes whose outputs a step asks for, however deep in its references and conditions. */
class NotingOutputs extends Map<string, ReadonlyMap<string, Raw>> {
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
