import { basename, dirname, resolve } from "node:path";
import { LIMITS } from "../../model/limits.ts";
import type { EntryKeys } from "../entry/keys.ts";
import type { Loading, RootFiles } from "./draft.ts";
import { readRoot, withSlashes } from "./pipeline.ts";

/** The pipeline that a `pipeline` key names, by its folder or its file. */
export function mountedRoot(from: string, written: string, loading: Loading): RootFiles | undefined {
  const named = resolve(from, withSlashes(written));
  return readRoot(/^pipeline\.ya?ml$/.test(basename(named)) ? dirname(named) : named, loading);
}

/** How many mounts a pipeline file leads to. Mounts that double are counted far sooner than they are built. */
export function mountsUnder(files: RootFiles, loading: Loading, depth = 0): number {
  if (files.mounts !== undefined || depth > LIMITS.treeDepth) return files.mounts ?? 0;
  // A cycle is reported where it is mounted.
  files.mounts = 0;
  let count = 0;
  for (const written of files.keys ? mountsIn(files.keys) : []) {
    const inner = mountedRoot(files.root, written, loading);
    if (inner) count += 1 + mountsUnder(inner, loading, depth + 1);
  }
  files.mounts = count;
  return count;
}

function mountsIn({ steps }: EntryKeys): string[] {
  return (steps?.value ?? []).flatMap(({ value }) => value.pipeline?.value ?? mountsIn(value));
}
