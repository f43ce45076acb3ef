import type { LayoutGroup, PlannedStep } from "../../model/plan.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Job } from "../../model/workflow.ts";
import { createNamer } from "./names.ts";
import { type Stretch, stretchesOf } from "./stretches.ts";

/** What is known of steps from their entries, and so is the same on every machine. */
export interface StepFacts {
  isIn(step: PlannedStep): boolean;
  hasArtifacts(step: PlannedStep): boolean;
}

/** Two groups in a row make a link for each pair of their jobs, so the count has to be bounded. */
const MOST_JOBS = 2000;

/** Each stretch with those that it waits for, and after them. */
type Waits = Map<Stretch, Stretch[]>;

/** The jobs of a layout, each after those that it needs. */
export function jobsOf(layout: LayoutGroup, facts: StepFacts): Job[] {
  const { isIn } = facts;
  const whole = stretchesOf(layout, { isIn, opens: () => false });
  const homes = homesOf(whole);
  const needsAnother = ({ id, needs }: PlannedStep): boolean =>
    needs.some((need) => homes.has(need) && homes.get(need) !== homes.get(id));
  // Lanes may wait for each other by turns. Cut before each wait, they cannot form a cycle.
  const waits = waitsOf(whole) ?? waitsOf(stretchesOf(layout, { isIn, opens: needsAnother }));
  if (!waits) throw new Error("The jobs of a plan form a cycle");
  return link(waits, facts);
}

function homesOf(stretches: readonly Stretch[]): Map<string, Stretch> {
  return new Map(stretches.flatMap((stretch) => stretch.steps.map(({ id }) => [id, stretch])));
}

/** Undefined where they form a cycle. */
function waitsOf(stretches: readonly Stretch[]): Waits | undefined {
  if (stretches.length > MOST_JOBS) {
    const message = `this run has ${stretches.length} jobs, past the limit of 2,000 for --export`;
    throw new SplatError([error(message, { hint: "Export a part of it, or use --shard." })]);
  }
  const homes = homesOf(stretches);
  const waits: Waits = new Map();
  const entered = new Set<Stretch>();
  function place(stretch: Stretch): boolean {
    if (entered.has(stretch)) return waits.has(stretch);
    entered.add(stretch);
    const ids = [...new Set(stretch.steps.map(({ needs }) => needs))].flat();
    const awaited = new Set([...stretch.follows, ...ids.flatMap((id) => homes.get(id) ?? [])]);
    awaited.delete(stretch);
    if (![...awaited].every(place)) return false;
    waits.set(stretch, [...awaited]);
    return true;
  }
  return stretches.every(place) ? waits : undefined;
}

/** A job with sets of jobs, as one bit for each. */
interface Placed {
  job: Job;
  bit: bigint;
  ancestors: bigint;
}

/** An engine fetches only from the jobs that are named, so a job names every earlier one that has something for it. */
function link(waits: Waits, facts: StepFacts): Job[] {
  const nameFor = createNamer();
  const placed = new Map<Stretch, Placed>();
  let givers = 0n;
  /** For each group, the jobs that have steps of it, and those among them that would be first to reach it. */
  const groups = new Map<string, { inside: bigint; first: bigint }>();

  for (const [stretch, awaited] of waits) {
    const job = jobOf(stretch, nameFor, facts);
    const bit = 1n << BigInt(placed.size);
    const before = awaited.flatMap((other) => placed.get(other) ?? []);
    const implied = union(before.map((other) => other.ancestors));
    const ancestors = implied | union(before.map((other) => other.bit));
    const reachers = union(job.steps.map(({ policy }) => groups.get(policy.alwaysWithin ?? "")?.first ?? 0n));
    const needed = ancestors & (~implied | givers | reachers);
    job.needs = [...placed.values()].filter((other) => needed & other.bit).map((other) => other.job);
    for (const other of job.needs) other.isNeeded = true;

    placed.set(stretch, { job, bit, ancestors });
    if (job.hasArtifacts || job.steps.some(({ outputs }) => outputs.length > 0)) givers |= bit;
    for (const id of new Set(job.steps.flatMap((step) => step.groups.filter(Boolean)))) {
      const { inside = 0n, first = 0n } = groups.get(id) ?? {};
      groups.set(id, { inside: inside | bit, first: inside & ancestors ? first : first | bit });
    }
  }
  return [...placed.values()].map(({ job }) => job);
}

function union(sets: readonly bigint[]): bigint {
  return sets.reduce((all, set) => all | set, 0n);
}

function jobOf(
  { steps, whole, isInMatrix }: Stretch,
  nameFor: (id: string) => string,
  facts: StepFacts,
): Job {
  const ids = steps.map(({ id }) => id);
  return {
    name: nameFor(whole ?? (ids[0] as string)),
    title: whole ?? [...new Set([ids[0], ids.at(-1)])].join(" to "),
    steps,
    needs: [],
    isNeeded: false,
    isInMatrix,
    hasArtifacts: steps.some(facts.hasArtifacts),
    always: steps.some(({ policy }) => policy.alwaysWithin !== undefined),
  };
}
