import type { LayoutGroup, PlannedStep } from "../../model/plan.ts";
import { error, SplatError } from "../../model/problem.ts";
import type { Job } from "../../model/workflow.ts";
import { type Segment, splitIntoSegments } from "./segments.ts";

/** Facts that come from the entries alone, and so are the same on every machine. */
export interface StepFacts {
  isIn(step: PlannedStep): boolean;
  hasArtifacts(step: PlannedStep): boolean;
}

/** Two parallel groups in a row link every pair of their jobs, so the count must be bounded. */
const MOST_JOBS = 2000;

/** Each segment with those that it waits for, in topological order. */
type Waits = Map<Segment, Segment[]>;

/** Splits a layout into jobs, in topological order. */
export function splitIntoJobs(layout: LayoutGroup, facts: StepFacts): Job[] {
  const { isIn } = facts;
  const whole = splitIntoSegments(layout, { isIn, startsSegment: () => false });
  const owners = segmentsByStep(whole);
  const needsAnother = ({ id, needs }: PlannedStep): boolean =>
    needs.some((need) => owners.has(need) && owners.get(need) !== owners.get(id));
  // Branches may wait for each other in turn. Cutting before each such wait removes the cycle.
  const waits =
    findWaits(whole) ?? findWaits(splitIntoSegments(layout, { isIn, startsSegment: needsAnother }));
  if (!waits) throw new Error("The jobs of a plan form a cycle");
  return link(waits, facts);
}

function segmentsByStep(segments: readonly Segment[]): Map<string, Segment> {
  return new Map(segments.flatMap((segment) => segment.steps.map(({ id }) => [id, segment])));
}

/** Returns undefined if the segments form a cycle. */
function findWaits(segments: readonly Segment[]): Waits | undefined {
  if (segments.length > MOST_JOBS) {
    const message = `this run has ${segments.length} jobs, over the limit of 2,000 for --export`;
    throw new SplatError([error(message, { hint: "Export fewer targets, or use --shard." })]);
  }
  const owners = segmentsByStep(segments);
  const waits: Waits = new Map();
  const entered = new Set<Segment>();
  function place(segment: Segment): boolean {
    if (entered.has(segment)) return waits.has(segment);
    entered.add(segment);
    const ids = [...new Set(segment.steps.map(({ needs }) => needs))].flat();
    const awaited = new Set([...segment.follows, ...ids.flatMap((id) => owners.get(id) ?? [])]);
    awaited.delete(segment);
    if (![...awaited].every(place)) return false;
    waits.set(segment, [...awaited]);
    return true;
  }
  return segments.every(place) ? waits : undefined;
}

/** A job with its ancestors as a bit set. */
interface Placed {
  job: Job;
  bit: bigint;
  ancestors: bigint;
}

/**
 * A CI engine downloads only from the jobs in `needs`, so a job lists every earlier one that has something for
 * it.
 */
function link(waits: Waits, facts: StepFacts): Job[] {
  const nameFor = createNamer();
  const placed = new Map<Segment, Placed>();
  let producers = 0n;
  /** For each group, the jobs that run steps of it, and those among them that reach it first. */
  const groups = new Map<string, { inside: bigint; first: bigint }>();

  for (const [segment, awaited] of waits) {
    const job = createJob(segment, nameFor, facts);
    const bit = 1n << BigInt(placed.size);
    const before = awaited.flatMap((other) => placed.get(other) ?? []);
    const implied = union(before.map((other) => other.ancestors));
    const ancestors = implied | union(before.map((other) => other.bit));
    const reachers = union(job.steps.map(({ policy }) => groups.get(policy.alwaysWithin ?? "")?.first ?? 0n));
    const needed = ancestors & (~implied | producers | reachers);
    job.needs = [...placed.values()].filter((other) => needed & other.bit).map((other) => other.job);
    for (const other of job.needs) other.isNeeded = true;

    placed.set(segment, { job, bit, ancestors });
    if (job.hasArtifacts || job.steps.some(({ outputs }) => outputs.length > 0)) producers |= bit;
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

function createJob(
  { steps, whole, isInMatrix }: Segment,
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

const LONGEST_STEM = 80;

/** GitLab's reserved top-level keys, and Windows' device names. */
const RESERVED =
  /^(image|services|stages|types|variables|cache|include|default|workflow|spec|pages|true|false|nil|con|prn|aux|nul|(com|lpt)\d)$/;

/** Returns a function that makes a unique job name from an id: `test[arch=x64]` gives `test-arch-x64`. */
export function createNamer(): (id: string) => string {
  const taken = new Set<string>();
  return (id) => {
    const letters = id.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const args = letters.slice(0, LONGEST_STEM).match(/[a-z0-9]+/g) ?? [];
    const plain = args.join("-");
    const stem = /^[a-z]/.test(plain) && !RESERVED.test(plain) ? plain : ["job", ...args].join("-");
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`;
    taken.add(name);
    return name;
  };
}
