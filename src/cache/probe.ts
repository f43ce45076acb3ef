import type { CacheContext } from "../model/cache.ts";
import type { Launch, Plan, PlannedStep } from "../model/plan.ts";
import { warning } from "../model/problem.ts";
import { toRaw } from "../model/value.ts";
import type { Snapshot } from "./files/snapshot.ts";
import { type Inputs, StepFiles } from "./files/step-files.ts";
import { describeChange, type Fingerprint, takeFingerprint, withHelpersInCwd } from "./fingerprint.ts";
import { type LastRun, listFailedKeys, StepState } from "./last-run.ts";
import { type Need, NeededResults } from "./needs.ts";
import { Remote } from "./remote/remote.ts";
import { SecretFilter } from "./secrets.ts";
import { type CacheOptions, readSettings } from "./settings.ts";
import type { Result } from "./store/index.ts";
import { LocalStore } from "./store/local.ts";

/** The cache's state for one run or dry run. */
export interface CacheSession {
  /** The root of the outermost pipeline. */
  top: string;
  options: CacheOptions;
  limitBytes: number;
  remote?: Remote;
  secrets: SecretFilter;
  needs: NeededResults;
  /** The stores that got a new result, by root. */
  changedStores: Map<string, LocalStore>;
}

export function createCacheSession(plan: Plan, options: CacheOptions, use: "run" | "dryRun"): CacheSession {
  const { limitBytes, remote } = readSettings(options);
  const secrets = new SecretFilter(plan);
  const needs = new NeededResults(plan, secrets, use === "run", options.job);
  return {
    top: plan.root,
    options,
    limitBytes,
    remote: remote && new Remote(remote, use),
    secrets,
    needs,
    changedStores: new Map(),
  };
}

/** The state of one step's files and records just before it would start. Probing writes nothing. */
export interface CacheProbe {
  step: PlannedStep;
  launch: Launch;
  stepState: StepState;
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

export async function probeStep(
  step: PlannedStep,
  declared: Launch,
  { top, options, secrets, needs: results }: CacheSession,
  context: CacheContext,
): Promise<CacheProbe> {
  const stepState = new StepState(step);
  const launch = await withHelpersInCwd(declared, step.root);
  const files = new StepFiles(step.root, launch, context.signal);
  const last = stepState.read();
  const { files: inputs, unmatched } = await files.inputs(last?.inputs);
  const { files: artifacts } = await files.artifacts(last?.artifacts ?? new Map());
  warnOfUnmatched(step, "sources", unmatched, context);

  const needed = await results.of(step, context.signal);
  const [needs, incomplete] = typeof needed === "string" ? [[], needed] : [needed];
  const fingerprint = await takeFingerprint({ step, launch, files, inputs, needs, secrets, top, ...options });
  refuseSecretNames(artifacts, fingerprint, secrets);
  const store = new LocalStore(stepState.state);
  return { step, launch, stepState, store, files, last, fingerprint, inputs, artifacts, needs, incomplete };
}

/** Only a step that gets a secret can have named a file after it. */
export function refuseSecretNames(
  artifacts: Snapshot,
  { secretParts }: Fingerprint,
  secrets: SecretFilter,
): void {
  if (secretParts.length === 0) return;
  const names = [...artifacts.values()].flatMap(({ path, kind, content }) =>
    kind === "link" ? [path, content] : path,
  );
  if (secrets.appearsIn(toRaw(names))) throw new Error("the name of an artifact contains a secret");
}

export function warnOfUnmatched(
  step: PlannedStep,
  key: "sources" | "artifacts",
  globs: readonly string[],
  context: CacheContext,
): void {
  for (const glob of globs) {
    const details = { step: step.id, at: step.at, hint: "Globs are relative to the pipeline's root." };
    context.warn(warning(`${JSON.stringify(glob)} in "${key}" matches nothing`, details));
  }
}

/** Why the step must run whatever is stored, if so. */
export function reasonToRun(
  { incomplete, last, fingerprint }: CacheProbe,
  { options }: CacheSession,
): string | undefined {
  if (options.noCache) return "--no-cache was given";
  if (incomplete !== undefined || !listFailedKeys(last).includes(fingerprint.key)) return incomplete;
  return last?.unfit ?? "its last run with these inputs did not pass";
}

/** The result of its latest run here, if that run counts and had the same fingerprint. */
export function latestResult({ last, fingerprint }: CacheProbe): Result | undefined {
  return last?.unfit === undefined && last?.result?.key === fingerprint.key ? last.result : undefined;
}

/** Explains a cache miss. */
export function describeMiss(now: CacheProbe): string {
  if (!now.last) return "it has no earlier run here";
  if (now.last.unfit !== undefined) return now.last.unfit;
  if (latestResult(now)) return "its artifacts differ, and no copy of them is stored";
  return describeChange(now.last, now);
}
