import { constants, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { holdsSecret, readBytes } from "../../cache/files/bytes.ts";
import { isNeverMatched, parseRules } from "../../cache/files/patterns.ts";
import { type Item, itemOf, takeSnapshot } from "../../cache/files/snapshot.ts";
import { onDisk, walk } from "../../cache/files/walk.ts";
import { outputsAt, portableOutputs } from "../../cache/portable.ts";
import { applyRestore } from "../../cache/restore.ts";
import { State } from "../../cache/state.ts";
import { relativePath } from "../../model/paths.ts";
import type { Outputs, UpstreamState } from "../../model/plan.ts";
import { error, type Problem, SplatError, warning } from "../../model/problem.ts";
import type { Raw } from "../../model/value.ts";
import { HANDOVER_FOLDER, handoverPaths, type Job } from "../../model/workflow.ts";
import { seal, unseal } from "../../util/digest.ts";
import { ignoreMissing } from "../../util/errors.ts";
import { makeFolder } from "../../util/files.ts";
import { listSome } from "../../util/text.ts";

// Files are stored under their hashes, because CI engines lose modes and links, refuse some names, and expand
// globs.

const VERSION = 1;

interface HandoverRecord {
  version: number;
  standing: UpstreamState;
  outputs: [id: string, written: [name: string, value: Raw][]][];
  results: [id: string, digest: string][];
  /** With paths from the top of the checkout. */
  artifacts: Item[];
}

export interface Handover {
  standing: UpstreamState;
  outputs: Outputs;
  /** For the fingerprints of the steps that need these. */
  results: ReadonlyMap<string, string>;
}

export interface ArtifactGlobs {
  step: string;
  root: string;
  globs: readonly string[];
}

interface Checkout {
  top: string;
  /** The secrets that must not leave this machine. */
  secrets: readonly string[];
}

/** Writes what later jobs need into the folder that the CI engine uploads. */
export async function handOver(
  job: Job,
  { standing, outputs, results }: Handover,
  wanted: readonly ArtifactGlobs[],
  { top, secrets }: Checkout,
): Promise<Problem[]> {
  const warnings: Problem[] = [];
  const paths = new Set(wanted.flatMap((globs) => listPaths(globs, top, warnings)));
  const { signal } = new AbortController();
  const snapshot = await takeSnapshot([...paths].sort(), {
    root: top,
    earlier: new Map(),
    followLinks: false,
    signal,
  });
  const artifacts = await withoutSecrets([...snapshot.values()].map(itemOf), { top, secrets }, warnings);

  const { record, files } = handoverPaths(job);
  // This also has git ignore the folder.
  new State(top).folder("tmp");
  rmSync(join(top, files), { recursive: true, force: true });
  makeFolder(join(top, job.hasArtifacts ? files : HANDOVER_FOLDER));
  for (const [hash, path] of contentsOf(artifacts)) copy(onDisk(top, path), join(top, files, hash));
  const written = Array.from(outputs, ([id, values]) => [id, portableOutputs(values, top)]);
  writeFileSync(
    join(top, record),
    seal({ version: VERSION, standing, outputs: written, results: [...results], artifacts }),
  );
  return warnings;
}

function listPaths({ step, root, globs }: ArtifactGlobs, top: string, warnings: Problem[]): string[] {
  const found = walk(root, parseRules(globs, root), "artifacts").flat();
  const paths = found.map((path) => relativePath(top, resolve(root, path)));
  const outside = paths.find((path) => !isInCheckout(path));
  if (outside !== undefined) {
    warnings.push(
      warning(`the artifact ${outside} is not in the checkout, so no later job gets it`, {
        step,
        hint: "Write the artifact inside the repository.",
      }),
    );
  }
  return paths.filter(isInCheckout);
}

async function withoutSecrets(
  items: Item[],
  { top, secrets }: Checkout,
  warnings: Problem[],
): Promise<Item[]> {
  const kept = new Set<string>();
  for (const { kind, path, size } of items) {
    if (kind === "file" && (await holdsSecret(readBytes(onDisk(top, path), size), secrets))) kept.add(path);
  }
  if (kept.size > 0) {
    const hint = "The CI service would store the secret. Create the file in the job that reads it.";
    warnings.push(
      warning(`no later job gets an artifact that contains a secret: ${listSome([...kept])}`, { hint }),
    );
  }
  return items.filter(({ path }) => !kept.has(path));
}

function isInCheckout(path: string): boolean {
  if (sep === "\\" && /[\\:]/.test(path)) return false;
  return path.split("/").every((part) => part !== "" && part !== ".." && !isNeverMatched(part));
}

/** For each content, one file that has it. */
function contentsOf(items: readonly Item[]): Map<string, string> {
  return new Map(items.filter(({ kind }) => kind === "file").map(({ content, path }) => [content, path]));
}

function copy(from: string, to: string): void {
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
}

/** Reads an earlier job's handover, and restores its artifacts. Undefined if the job left none. */
export function takeOver(job: Job, top: string): Handover | undefined {
  const { record, files } = handoverPaths(job);
  const bytes = ignoreMissing(() => readFileSync(join(top, record)));
  if (!bytes) return undefined;
  const read = unseal(bytes) as HandoverRecord | undefined;
  const isSound = ({ path, kind, content }: Item): boolean =>
    isInCheckout(path) && (kind !== "file" || /^[\w-]+$/.test(content));
  if (read?.version !== VERSION || !read.artifacts.every(isSound)) {
    const hint = "Use the same version of splat in every job, and run that job again.";
    throw new SplatError([error(`the results that the job ${job.name} passed on cannot be read`, { hint })]);
  }

  const staged = new State(top).tempPath();
  try {
    mkdirSync(staged);
    for (const hash of contentsOf(read.artifacts).keys()) copy(join(top, files, hash), join(staged, hash));
    applyRestore({ write: read.artifacts, remove: [] }, staged, top);
  } catch (fault) {
    const message = `the artifacts of the job ${job.name} cannot be restored: ${(fault as Error).message}`;
    throw new SplatError([error(message)]);
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }

  const outputs = read.outputs.map(([id, written]) => [id, outputsAt(written, top)] as const);
  return { standing: read.standing, outputs: new Map(outputs), results: new Map(read.results) };
}
