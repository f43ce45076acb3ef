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
import { slowDigest, type Unstorables } from "./secrets.ts";

/** What a step came to, as the steps that need it see it. */
interface Known {
  step: StepName;
  digest: string;
  /** The word of its turn when it came to that. */
  word: string | undefined;
  needs: readonly Need[];
  /** This run did not bring it about. */
  from?: "skipped" | "earlier";
}

/** Its name is the same whether the pipeline is mounted or runs alone. */
export interface Need extends Known {
  name: string;
}

/** A clause that follows the step's id: `which failed`. */
type Unknown = string;

export interface Achievement {
  key: string;
  outputs: ReadonlyMap<string, Raw>;
  artifacts: readonly Item[];
}

interface Subject {
  step: PlannedStep;
  launch: Launch;
  place: StepState;
  needs: readonly Need[];
}

const LEFT_OUT = "which is left out of this run, and has no result here";

/** The results of the steps that others need: from this run, or as an earlier one left them. */
export class NeededResults {
  readonly #job?: JobResults;
  readonly #steps: ReadonlyMap<string, PlannedStep>;
  readonly #secrets: Unstorables;
  readonly #writes: boolean;
  readonly #needed = new Set<string>();
  readonly #known = new Map<string, Known | Unknown>();
  /** By place: the id under which it began in this run, and what was read of those that did not. */
  readonly #begun = new Map<string, string>();
  readonly #earlier = new Map<string, Known | Unknown>();
  /** The cells of a matrix around a mount take turns at one place, which is no other run's doing. */
  readonly #ownWords = new Set<string | undefined>();

  constructor(plan: Plan, secrets: Unstorables, writes: boolean, job?: JobResults) {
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

  /** Whether a step of this plan that has `sources` needs it, however indirectly. */
  matters(step: PlannedStep): boolean {
    return this.#needed.has(step.id);
  }

  /** The results that go into a step's fingerprint, or as a clause why they cannot be known. */
  async of(step: PlannedStep, signal: AbortSignal): Promise<Need[] | string> {
    const found = new Map<string, StepName>();
    const absent = new Set<string>();
    // A step that `when` skipped passes on what it needs itself.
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

  /** Until `set`, those that need the step are told `why`. */
  begin(step: PlannedStep, why: Unknown): void {
    this.#known.set(step.id, why);
    this.#begun.set(placeOf(step), step.id);
    if (this.#earlier.has(placeOf(step))) this.#earlier.clear();
  }

  /** To be called while the step's lock is held, if it has one. */
  async set(subject: Subject, { key, outputs, artifacts }: Achievement): Promise<void> {
    const { step, launch, place, needs } = subject;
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
    const isStorable = !this.#secrets.showIn(toRaw([...globs, ...needs.map(({ name }) => name)]));
    if (this.#writes && isStorable) bestEffort(() => place.endTurn(outcome));
    const word = place.word();
    this.#ownWords.add(word);
    const whole = wholeDigest(own, outcome, needs);
    this.#known.set(step.id, { step, digest: whole, word, needs });
    this.#job?.results.set(step.id, whole);
  }

  /** One of these, or of what they need, that another run has run or restored since. */
  disturbed(needs: readonly Need[]): string | undefined {
    const all = new Map(needs.map((need) => [need.step, need]));
    for (const { step, word, from, needs: further } of all.values()) {
      const now = new StepState(step).word();
      if (now !== word && (from !== undefined || !this.#ownWords.has(now))) return step.id;
      for (const need of further) all.set(need.step, need);
    }
    return undefined;
  }

  /** What this checkout remembers of a step says nothing of what another job has just done. */
  #learnFromOtherJobs({ whole, results }: JobResults, own: Plan): void {
    const ids = new Set(own.steps.map(({ id }) => id));
    for (const step of whole.steps) {
      if (ids.has(step.id) || !this.matters(step) || (step.binding.action === "skip" && !step.rebind))
        continue;
      const result = results.get(step.id);
      const known = result && { step, digest: result, word: new StepState(step).word(), needs: [] };
      this.#known.set(step.id, known ?? "whose result has not come from its job");
    }
  }

  /** It stays as its last run here left it. From now on every run of it is noted. */
  #skipped(step: StepName): Known {
    const place = new StepState(step);
    if (this.#writes) place.follow();
    const word = place.word();
    return { step, digest: digest(`skipped ${word ?? ""}`), word, needs: [], from: "skipped" };
  }

  /** `way` holds the places that led here, since the records of different days may form a circle. */
  async #leftOut(step: StepName, signal: AbortSignal, way: string[] = []): Promise<Known | Unknown> {
    const place = placeOf(step);
    const id = this.#begun.get(place);
    const known = id === undefined ? this.#earlier.get(place) : this.#known.get(id);
    if (known !== undefined || way.includes(place)) return known ?? LEFT_OUT;
    const recalled = await this.#recall(step, signal, [...way, place]);
    this.#earlier.set(place, recalled);
    return recalled;
  }

  /** Its latest outcome here, with its artifacts and its own needs as they are now. */
  async #recall(step: StepName, signal: AbortSignal, way: string[]): Promise<Known | Unknown> {
    const place = new StepState(step);
    const { word, outcome } = place.turn() ?? {};
    if (!outcome) return LEFT_OUT;
    const needs: Need[] = [];
    for (const { name, root, id, skipped } of outcome.needs) {
      const need = { id, root: resolve(step.root, root) };
      const known = skipped ? this.#skipped(need) : await this.#leftOut(need, signal, way);
      if (typeof known === "string") return `which needs ${name}, ${known}`;
      needs.push({ ...known, name });
    }
    const files = new StepFiles(step.root, { artifacts: outcome.globs, helpers: [] }, signal);
    const { files: artifacts } = await files.artifacts(place.read()?.artifacts ?? new Map());
    const own = ownDigest(outcome.key, [...artifacts.values()]);
    return { step, digest: wholeDigest(own, outcome, needs), word, needs, from: "earlier" };
  }
}

function placeOf({ root, id, localId = id }: StepName): string {
  return `${root}\0${localId}`;
}

/** A step with artifacts is known by them, so a rerun that makes the same ones reruns nothing else. */
function ownDigest(key: string, artifacts: readonly Item[]): string {
  const files = artifacts.map(itemOf).sort((one, other) => (one.path < other.path ? -1 : 1));
  return files.length > 0 ? digest(JSON.stringify(files)) : key;
}

function wholeDigest(own: string, { outputs }: Outcome, needs: readonly Need[]): string {
  return digest(JSON.stringify([own, outputs, needs.map((need) => [need.name, need.digest])]));
}
