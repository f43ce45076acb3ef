import type { CacheContext } from "../model/cache.ts";
import type { Launch, Plan, PlannedStep } from "../model/plan.ts";
import { warning } from "../model/problem.ts";
import { toRaw } from "../model/value.ts";
import type { Inputs } from "./files/inputs.ts";
import type { Snapshot } from "./files/snapshot.ts";
import { StepFiles } from "./files/step-files.ts";
import { describeChange, type Fingerprint, takeFingerprint } from "./fingerprint.ts";
import { type LastRun, listFailedKeys, StepState } from "./last-run.ts";
import { type Need, NeededResults } from "./needs.ts";
import { Remote } from "./remote/remote.ts";
import { withHelpersInCwd } from "./scripts.ts";
import { Unstorables } from "./secrets.ts";
import { type CacheOptions, readSettings } from "./settings.ts";
import { LocalStore } from "./store/local.ts";
import type { Result } from "./store/result.ts";

/** What the steps of one run, or one dry run, share. */
export interface Shared {
  /** The root of the outermost pipeline. */
  top: string;
  options: CacheOptions;
  limitBytes: number;
  remote?: Remote;
  secrets: Unstorables;
  needs: NeededResults;
  /** The stores that got a new result, by root. */
  grown: Map<string, LocalStore>;
}

export function share(plan: Plan, options: CacheOptions, use: "run" | "dryRun"): Shared {
  const { limitBytes, remote } = readSettings(options);
  const secrets = new Unstorables(plan);
  const needs = new NeededResults(plan, secrets, use === "run", options.job);
  return {
    top: plan.root,
    options,
    limitBytes,
    remote: remote && new Remote(remote, use),
    secrets,
    needs,
    grown: new Map(),
  };
}

/** How one step stands just before it would start. Taking it writes nothing. */
export interface Survey {
  step: PlannedStep;
  launch: Launch;
  place: StepState;
  store: LocalStore;
  files: StepFiles;
  last?: LastRun;
  fingerprint: Fingerprint;
  inputs: Inputs;
  artifacts: Snapshot;
  needs: Need[];
  /** Why the fingerprint lacks the result of a step that it needs. */
  incomplete?: string;
}

export async function survey(
  step: PlannedStep,
  declared: Launch,
  { top, options, secrets, needs: results }: Shared,
  context: CacheContext,
): Promise<Survey> {
  const place = new StepState(step);
  const launch = await withHelpersInCwd(declared, step.root);
  const files = new StepFiles(step.root, launch, context.signal);
  const last = place.read();
  const { files: inputs, unmatched } = await files.inputs(last?.inputs);
  const { files: artifacts } = await files.artifacts(last?.artifacts ?? new Map());
  warnOfUnmatched(step, "sources", unmatched, context);

  const needed = await results.of(step, context.signal);
  const [needs, incomplete] = typeof needed === "string" ? [[], needed] : [needed];
  const fingerprint = await takeFingerprint({ step, launch, inputs, needs, secrets, top, ...options });
  refuseSecretNames(artifacts, fingerprint, secrets);
  const store = new LocalStore(place.state);
  return { step, launch, place, store, files, last, fingerprint, inputs, artifacts, needs, incomplete };
}

/** Only a step that gets a secret can have named a file after it. */
export function refuseSecretNames(
  artifacts: Snapshot,
  { secretParts }: Fingerprint,
  secrets: Unstorables,
): void {
  if (secretParts.length === 0) return;
  const names = [...artifacts.values()].flatMap(({ path, kind, content }) =>
    kind === "link" ? [path, content] : path,
  );
  if (secrets.showIn(toRaw(names))) throw new Error("the name of an artifact holds a secret");
}

export function warnOfUnmatched(
  step: PlannedStep,
  key: "sources" | "artifacts",
  globs: readonly string[],
  context: CacheContext,
): void {
  for (const glob of globs) {
    const details = { step: step.id, at: step.at, hint: "Globs start from the pipeline's root." };
    context.warn(warning(`${JSON.stringify(glob)} in its ${key} matches nothing`, details));
  }
}

/** Why it runs whatever is stored, if it does. */
export function reasonToRun(
  { incomplete, last, fingerprint }: Survey,
  { options }: Shared,
): string | undefined {
  if (options.noCache) return "--no-cache was given";
  if (incomplete !== undefined || !listFailedKeys(last).includes(fingerprint.key)) return incomplete;
  return last?.unfit ?? "its last run with these inputs did not pass";
}

/** The result of its latest run here, if that run counts and had the same fingerprint. */
export function latestResult({ last, fingerprint }: Survey): Result | undefined {
  return last?.unfit === undefined && last?.result?.key === fingerprint.key ? last.result : undefined;
}

/** Why its latest run here does not serve. */
export function describeMiss(now: Survey): string {
  if (!now.last) return "it has no earlier run here";
  if (now.last.unfit !== undefined) return now.last.unfit;
  if (latestResult(now)) return "its artifacts differ, and no copy of them is stored";
  return describeChange(now.last, now);
}
