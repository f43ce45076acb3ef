import { resolve } from "node:path";
import type { JobResults } from "../model/cache.ts";
import { relativePath } from "../model/paths.ts";
import type { Launch, Plan, PlannedStep, StepName } from "../model/plan.ts";
import { type Raw, toRaw } from "../model/value.ts";
import { digest } from "../util/digest.ts";
import { bestEffort } from "../util/errors.ts";
import { type Item, itemOf } from "./files/snapshot.ts";
import { StepFiles } from "./files/step-files.ts";
import { type Outcome, StepState } from "./last-run.ts";
import { mountOf, portableOutputs } from "./portable.ts";
import { type SecretFilter, slowDigest } from "./secrets.ts";

/** A step's result, as its dependents see it. */
interface KnownResult {
  step: StepName;
  digest: string;
  /** The step's revision when it had that result. */
  revision: string | undefined;
  needs: readonly Need[];
  /** Set if the result is not from this run. */
  from?: "skipped" | "earlier";
}

/** `name` is the same whether the pipeline is mounted or runs alone. */
export interface Need extends KnownResult {
  name: string;
}

/** Why a result is unknown, as a clause that follows the step's id: `which failed`. */
type UnknownReason = string;

export interface StepResultSummary {
  key: string;
  outputs: ReadonlyMap<string, Raw>;
  artifacts: readonly Item[];
}

interface Subject {
  step: PlannedStep;
  launch: Launch;
  stepState: StepState;
  needs: readonly Need[];
}

const LEFT_OUT = "which is not part of this run and has no stored result";

/** The results of the steps that cached steps need, from this run or from an earlier one. */
export class NeededResults {
  readonly #job?: JobResults;
  readonly #steps: ReadonlyMap<string, PlannedStep>;
  readonly #secrets: SecretFilter;
  readonly #writes: boolean;
  readonly #needed = new Set<string>();
  readonly #known = new Map<string, KnownResult | UnknownReason>();
  /** By state key: the id of each step that began in this run, and the stored results of those that did not. */
  readonly #begun = new Map<string, string>();
  readonly #earlier = new Map<string, KnownResult | UnknownReason>();
  /** The cells of a matrix around a mount share one state, so their revisions must not look like another run's. */
  readonly #ownRevisions = new Set<string | undefined>();

  constructor(plan: Plan, secrets: SecretFilter, writes: boolean, job?: JobResults) {
    const { steps } = job?.whole ?? plan;
    this.#job = job;
    this.#steps = new Map(steps.map((step) => [step.id, step]));
    this.#secrets = secrets;
    this.#writes = writes;
    for (const step of steps.toReversed()) {
      if (!step.hasSources && !this.#needed.has(step.id)) continue;
      for (const id of step.needs) this.#needed.add(id);
    }
    if (job) this.#learnFromOtherJobs(job, plan);
  }

  /** Whether a step of this plan that has `sources` depends on this one, directly or not. */
  isNeeded(step: PlannedStep): boolean {
    return this.#needed.has(step.id);
  }

  /** The results that go into a step's fingerprint, or the reason why they are unknown. */
  async of(step: PlannedStep, signal: AbortSignal): Promise<Need[] | string> {
    const found = new Map<string, StepName>();
    const absent = new Set<string>();
    // A step that `when` skipped passes its own needs on.
    const askers = [this.#steps.get(step.id) ?? step];
    for (const { needs, absentNeeds = [] } of askers) {
      for (const need of absentNeeds) {
        found.set(need.id, need);
        absent.add(need.id);
      }
      for (const need of needs.flatMap((id) => this.#steps.get(id) ?? [])) {
        if (found.has(need.id)) continue;
        found.set(need.id, need);
        if (!this.#known.has(need.id)) askers.push(need);
      }
    }

    const mount = mountOf(step);
    const results: Need[] = [];
    for (const [id, need] of found) {
      let known = absent.has(id) ? await this.#leftOut(need, signal) : this.#known.get(id);
      known ??= this.#skipped(need);
      if (typeof known === "string") return `it needs ${id}, ${known}`;
      results.push({ ...known, name: id.startsWith(mount) ? id.slice(mount.length) : id });
    }
    return results.sort((one, other) => (one.name < other.name ? -1 : 1));
  }

  /** Marks a step as begun. Until `set` is called, its dependents get `why` instead of a result. */
  begin(step: PlannedStep, why: UnknownReason): void {
    this.#known.set(step.id, why);
    this.#begun.set(stateKey(step), step.id);
    if (this.#earlier.has(stateKey(step))) this.#earlier.clear();
  }

  /** To be called while the step's lock is held, if it has one. */
  async set(subject: Subject, { key, outputs, artifacts }: StepResultSummary): Promise<void> {
    const { step, launch, stepState, needs } = subject;
    const globs = launch.artifacts ?? [];
    const own = ownDigest(key, globs.length > 0 ? artifacts : []);
    const written = JSON.stringify(portableOutputs(outputs, step.root));
    const isSecret = [...outputs].some(([name, value]) => this.#secrets.isSecretOutput(name, value));
    const outcome: Outcome = {
      key,
      outputs: isSecret ? await slowDigest(written, own) : digest(written),
      globs,
      needs: needs.map(({ name, step: need, from }) => ({
        name,
        root: relativePath(step.root, need.root),
        id: need.localId ?? need.id,
        skipped: from === "skipped",
      })),
    };
    const isStorable = !this.#secrets.appearsIn(toRaw([...globs, ...needs.map(({ name }) => name)]));
    if (this.#writes && isStorable) bestEffort(() => stepState.saveOutcome(outcome));
    const revision = stepState.revision();
    this.#ownRevisions.add(revision);
    const whole = wholeDigest(own, outcome, needs);
    this.#known.set(step.id, { step, digest: whole, revision, needs });
    this.#job?.results.set(step.id, whole);
  }

  /** The id of a dependency, direct or not, that another run has run or restored since. */
  findChanged(needs: readonly Need[]): string | undefined {
    const all = new Map(needs.map((need) => [need.step, need]));
    for (const { step, revision, from, needs: further } of all.values()) {
      const now = new StepState(step).revision();
      if (now !== revision && (from !== undefined || !this.#ownRevisions.has(now))) return step.id;
      for (const need of further) all.set(need.step, need);
    }
    return undefined;
  }

  /** Uses the results that other jobs handed over, since this checkout's state says nothing about them. */
  #learnFromOtherJobs({ whole, results }: JobResults, own: Plan): void {
    const ids = new Set(own.steps.map(({ id }) => id));
    for (const step of whole.steps) {
      if (ids.has(step.id) || !this.isNeeded(step) || (step.binding.action === "skip" && !step.rebind))
        continue;
      const result = results.get(step.id);
      const known = result && { step, digest: result, revision: new StepState(step).revision(), needs: [] };
      this.#known.set(step.id, known ?? "whose job has not sent a result");
    }
  }

  /** A skipped step's files stay as its last run left them, so from now on every run of it is recorded. */
  #skipped(step: StepName): KnownResult {
    const stepState = new StepState(step);
    if (this.#writes) stepState.track();
    const revision = stepState.revision();
    return { step, digest: digest(`skipped ${revision ?? ""}`), revision, needs: [], from: "skipped" };
  }

  /** `path` holds the steps that led here, because records from different runs may form a cycle. */
  async #leftOut(
    step: StepName,
    signal: AbortSignal,
    visited: string[] = [],
  ): Promise<KnownResult | UnknownReason> {
    const stepState = stateKey(step);
    const id = this.#begun.get(stepState);
    const known = id === undefined ? this.#earlier.get(stepState) : this.#known.get(id);
    if (known !== undefined || visited.includes(stepState)) return known ?? LEFT_OUT;
    const recalled = await this.#recall(step, signal, [...visited, stepState]);
    this.#earlier.set(stepState, recalled);
    return recalled;
  }

  /** The step's stored outcome, combined with the current state of its artifacts and needs. */
  async #recall(
    step: StepName,
    signal: AbortSignal,
    visited: string[],
  ): Promise<KnownResult | UnknownReason> {
    const stepState = new StepState(step);
    const { word: revision, outcome } = stepState.readRevision() ?? {};
    if (!outcome) return LEFT_OUT;
    const needs: Need[] = [];
    for (const { name, root, id, skipped } of outcome.needs) {
      const need = { id, root: resolve(step.root, root) };
      const known = skipped ? this.#skipped(need) : await this.#leftOut(need, signal, visited);
      if (typeof known === "string") return `which needs ${name}, ${known}`;
      needs.push({ ...known, name });
    }
    const files = new StepFiles(step.root, { artifacts: outcome.globs, helpers: [] }, signal);
    const { files: artifacts } = await files.artifacts(stepState.read()?.artifacts ?? new Map());
    const own = ownDigest(outcome.key, [...artifacts.values()]);
    return { step, digest: wholeDigest(own, outcome, needs), revision, needs, from: "earlier" };
  }
}

function stateKey({ root, id, localId = id }: StepName): string {
  return `${root}\0${localId}`;
}

/** A step with artifacts is identified by them, so a rerun that makes the same files reruns nothing else. */
function ownDigest(key: string, artifacts: readonly Item[]): string {
  const files = artifacts.map(itemOf).sort((one, other) => (one.path < other.path ? -1 : 1));
  return files.length > 0 ? digest(JSON.stringify(files)) : key;
}

function wholeDigest(own: string, { outputs }: Outcome, needs: readonly Need[]): string {
  return digest(JSON.stringify([own, outputs, needs.map((need) => [need.name, need.digest])]));
}
