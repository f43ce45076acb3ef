import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  unlinkSync,
} from "node:fs";
import { join } from "node:path";
import { bestEffort, errorCode, ignoreMissing } from "../util/errors.ts";
import { makeFolder } from "../util/files.ts";
import { DamageError, hashBytes, writeBytes } from "./files/bytes.ts";
import { pathsDownTo } from "./files/patterns.ts";
import type { Item } from "./files/snapshot.ts";
import { onDisk } from "./files/walk.ts";
import { withRoot } from "./portable.ts";
import type { RestorePlan } from "./restore-plan.ts";
import { type Bundle, contentsOf, type Store, withBundle } from "./store/index.ts";

/** Finds a file among these that the store could not restore if it were deleted. */
export async function findIrreplaceable(
  items: readonly Item[],
  store: Store,
  key = "",
): Promise<Item | undefined> {
  const files = items.filter(({ kind }) => kind === "file");
  if (files.length === 0) return undefined;
  const lacking = new Set(files.map(({ content }) => content));
  await withBundle(store, key, async (bundle) => {
    for (const content of contentsOf(bundle.result)) {
      if (lacking.has(content.hash)) lacking.delete(await hashBytes(bundle.read(content)).catch(() => ""));
    }
  });
  return files.find(({ content }) => lacking.has(content));
}

/** Copies the contents that are needed into a folder, checked, so that damage shows before anything changes. */
export async function stageFiles(
  { write }: RestorePlan,
  bundle: Bundle,
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const needed = new Set(write.filter(({ kind }) => kind === "file").map(({ content }) => content));
  mkdirSync(folder);
  for (const content of contentsOf(bundle.result)) {
    signal.throwIfAborted();
    if (needed.delete(content.hash)) await writeBytes(join(folder, content.hash), bundle.read(content));
  }
  if (needed.size > 0) throw new DamageError("the archive contains unexpected files");
}

/** Makes the changes. It writes through no link: files are renamed into place, and links are made last. */
export function applyRestore({ write, remove }: RestorePlan, staged: string, root: string): void {
  for (const { path, kind } of remove.toReversed()) {
    // A folder stays if it holds something that is not the step's.
    if (kind === "folder") bestEffort(() => rmdirSync(onDisk(root, path)));
    else unlinkSync(onDisk(root, path));
  }

  const made = new Set<string>();
  function ensureFolders(paths: readonly string[]): void {
    for (const path of paths.filter((folder) => !made.has(folder))) {
      const stats = ignoreMissing(() => lstatSync(onDisk(root, path)));
      if (!stats) makeFolder(onDisk(root, path));
      else if (!stats.isDirectory()) throw new Error(`${path} is in the way`);
      made.add(path);
    }
  }

  const ofKind = (kind: Item["kind"]): Item[] => write.filter((item) => item.kind === kind);
  for (const { path, kind } of write)
    ensureFolders(pathsDownTo(path).slice(0, kind === "folder" ? undefined : -1));

  const lastUse = new Map(ofKind("file").map((file) => [file.content, file]));
  for (const file of ofKind("file")) {
    const source = join(staged, file.content);
    const copy = lastUse.get(file.content) === file ? source : join(staged, "copy");
    if (copy !== source) copyFileSync(source, copy, constants.COPYFILE_FICLONE);
    chmodSync(copy, file.mode);
    move(copy, onDisk(root, file.path));
  }
  for (const { path, content } of ofKind("link")) {
    rmSync(onDisk(root, path), { force: true });
    symlinkSync(withRoot(content, root), onDisk(root, path));
  }
  for (const { path, mode } of ofKind("folder").toReversed()) chmodSync(onDisk(root, path), mode);
}

function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (fault) {
    if (errorCode(fault) !== "EXDEV") throw fault;
    rmSync(to, { force: true });
    copyFileSync(from, to, constants.COPYFILE_EXCL);
    unlinkSync(from);
  }
}
