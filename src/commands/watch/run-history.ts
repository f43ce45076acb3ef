import { resolve } from "node:path";
import { isSameItem, type Snapshot } from "../../cache/files/snapshot.ts";
import type { StepFiles } from "../../cache/files/step-files.ts";
import { type RunResult, reusableOutputs } from "../../model/events.ts";
import { relativePath } from "../../model/paths.ts";
import type { Outputs, Plan } from "../../model/plan.ts";
import type { Raw } from "../../model/value.ts";
import { filesOf, inputsOf, type WatchedStep, watchStep } from "./watched-step.ts";

interface StepSnapshot {
  watched: WatchedStep;
  inputs: Snapshot;
}

/** How the project differs from what the steps last ran with. */
export interface Changes {
  /** Absolute. */
  paths: string[];
  /** The steps that are new, or whose command or values have changed. */
  redefined: string[];
  /** The ids of the steps to run. Empty where nothing has changed. */
  affected: ReadonlySet<string>;
  seen: ReadonlyMap<string, StepSnapshot>;
}

/** A step that has just run, and may have written its artifacts. */
interface Writer {
  position: number;
  root: string;
  files: StepFiles;
  endedAt: number;
}

/** The inputs and the result of each step's last run. File events only trigger a comparison of contents. */
export class RunHistory {
  #seen = new Map<string, StepSnapshot>();
  readonly #outputs = new Map<string, ReadonlyMap<string, Raw>>();
  /** The steps that failed or were not reached. They join the next run. */
  readonly #open = new Set<string>();

  watchSteps(plan: Plan): Promise<WatchedStep[]> {
    return Promise.all(plan.steps.map((step) => watchStep(step, this.#outputs)));
  }

  async changes(watchedSteps: readonly WatchedStep[]): Promise<Changes> {
    const seen = new Map<string, StepSnapshot>();
    const paths = new Set<string>();
    const redefined: string[] = [];
    const changed = new Set<string>();
    for (const watched of watchedSteps) {
      const { id, root } = watched.step;
      const before = this.#seen.get(id);
      const inputs = await inputsOf(watched, before?.inputs);
      seen.set(id, { watched, inputs });
      const isRedefined = before?.watched.signature !== watched.signature;
      const differing = before && !isRedefined ? differences(before.inputs, inputs) : [];
      for (const path of differing) paths.add(resolve(root, path));
      if (isRedefined) redefined.push(id);
      if (isRedefined || differing.length > 0) changed.add(id);
    }
    const affected =
      changed.size > 0 ? withDependents(watchedSteps, new Set([...changed, ...this.#open])) : changed;
    return { paths: [...paths], redefined, affected, seen };
  }

  /** The steps that need not run, with their outputs. */
  reusableOutputs({ affected, seen }: Changes): Outputs {
    return new Map([...this.#outputs].filter(([id]) => seen.has(id) && !affected.has(id)));
  }

  /** Marks the changes as handled. The affected steps stay open until a result is recorded. */
  accept({ affected, seen }: Changes): void {
    this.#seen = new Map(seen);
    for (const id of affected) {
      this.#outputs.delete(id);
      this.#open.add(id);
    }
  }

  async record(ran: Plan, result: RunResult): Promise<void> {
    for (const [id, outputs] of reusableOutputs(ran, result)) this.#outputs.set(id, outputs);
    for (const { id, status } of result.steps) {
      if (this.#outputs.has(id) || status === "skipped") this.#open.delete(id);
    }
    for (const [id, { watched: before, inputs }] of this.#seen) {
      const watched = await watchStep(before.step, this.#outputs);
      // An output may have named its script or its sources only now.
      const isSame = inputNames(before) === inputNames(watched);
      this.#seen.set(id, { watched, inputs: isSame ? inputs : await inputsOf(watched) });
    }
    await this.#absorbArtifacts(result);
  }

  /**
   * Ignores files that the run itself wrote, except for later steps that have not read them. So no loop can
   * form.
   */
  async #absorbArtifacts({ steps, startedAt }: RunResult): Promise<void> {
    const results = new Map(steps.map((result) => [result.id, result]));
    const all = [...this.#seen.values()];
    const writers = all.flatMap(({ watched }, position): Writer[] => {
      const { step, binding } = watched;
      const result = results.get(step.id);
      const files = binding.action === "run" && binding.artifacts?.length ? filesOf(watched) : undefined;
      if (!files || !result || !(result.attempts > 0 || result.status === "cached")) return [];
      const endedAt = result.attempts > 0 ? startedAt + result.startMs + result.durationMs : Date.now();
      return [{ position, root: step.root, files, endedAt: endedAt + CLOCK_SLACK_MS }];
    });
    if (writers.length === 0) return;

    for (const [position, seen] of all.entries()) {
      const { id, root } = seen.watched.step;
      const own = results.get(id);
      const now = await inputsOf(seen.watched, seen.inputs);
      const inputs = new Map(seen.inputs);
      for (const path of differences(seen.inputs, now)) {
        const item = now.get(path);
        const writtenAt = item?.changed ?? 0;
        const wasRead = own !== undefined && writtenAt <= startedAt + own.startMs + CLOCK_SLACK_MS;
        const isAbsorbed = writers.some(
          (writer) =>
            writtenAt <= writer.endedAt &&
            (wasRead || writer.position >= position) &&
            writer.files.isArtifact(relativePath(writer.root, resolve(root, path))),
        );
        if (isAbsorbed && item) inputs.set(path, item);
        else if (isAbsorbed) inputs.delete(path);
      }
      seen.inputs = inputs;
    }
  }
}

/** A run's start is known to the millisecond, and a file's time more finely. */
const CLOCK_SLACK_MS = 2;

function differences(before: Snapshot, after: Snapshot): string[] {
  const paths = new Set([...before.keys(), ...after.keys()]);
  return [...paths].filter((path) => !isSameItem(before.get(path), after.get(path)));
}

function inputNames({ binding }: WatchedStep): string {
  return binding.action === "run" ? JSON.stringify([binding.file, binding.sources]) : "";
}

/** Adds what needs those steps or takes their outputs, and the `always` steps that clean up after them. */
function withDependents(watchedSteps: readonly WatchedStep[], ids: ReadonlySet<string>): Set<string> {
  const affected = new Set<string>();
  const groups = new Set<string | undefined>();
  for (const { step, producers } of watchedSteps) {
    const follows = [...step.needs, ...producers].some((id) => affected.has(id));
    if (!ids.has(step.id) && !follows && !groups.has(step.policy.alwaysWithin)) continue;
    affected.add(step.id);
    for (const group of step.groups) groups.add(group);
  }
  return affected;
}

/** How many runs in a row one file may trigger by changing during each. */
const MAX_RUNS_FOR_ONE_FILE = 3;
const MAX_RUNS = 10;
/** The looping file may be a log of splat's output, and so change once more because of the warning itself. */
const ECHO_MS = 1000;

/** Detects runs that trigger each other, as when a step writes to its sources without declaring it. */
export class LoopGuard {
  #counts = new Map<string, number>();
  #total = 0;
  #loopCauses: readonly string[] = [];
  #detectedAt = 0;

  /** Records what changed during a run. Returns the causes of a loop, if there is one. */
  recordRun(causes: readonly string[]): readonly string[] {
    this.#counts = new Map(causes.map((cause) => [cause, (this.#counts.get(cause) ?? 0) + 1]));
    this.#total += 1;
    const isEndless = this.#total >= MAX_RUNS;
    this.#loopCauses = causes.filter(
      (cause) => isEndless || (this.#counts.get(cause) ?? 0) >= MAX_RUNS_FOR_ONE_FILE,
    );
    this.#detectedAt = performance.now();
    return this.#loopCauses;
  }

  /** Whether a change is only a late event from the loop that was just reported. */
  isEcho(causes: readonly string[]): boolean {
    const loopCauses = new Set(this.#loopCauses);
    return performance.now() - this.#detectedAt < ECHO_MS && causes.every((cause) => loopCauses.has(cause));
  }

  reset(): void {
    this.#counts.clear();
    this.#total = 0;
  }
}
