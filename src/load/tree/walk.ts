import { realpathSync } from "node:fs";
import { sep } from "node:path";
import { isMiseDefault } from "../../languages/task-comments/mise/names.ts";
import { error, type Problem, warning } from "../../model/problem.ts";
import type { Os } from "../../model/world.ts";
import { errorCode } from "../../util/errors.ts";
import { shapes } from "../entry/keys.ts";
import { readEntryFile } from "../entry/read.ts";
import { describeSystemError, findYaml, listFolder } from "../formats/read-file.ts";
import { isScript, type Runners, scriptExtension } from "../scripts/program.ts";
import {
  addChild,
  countAgainstLimits,
  type DraftGroup,
  type DraftStep,
  type LoadState,
  newGroup,
  newStep,
} from "./draft.ts";
import { type Spellings, spellingsOf } from "./naming.ts";

const PRIVATE = /^[_.]|^node_modules$/i;
/** Copies keep their `#!` line, and so would run beside the original. */
const COPIES = [
  // Editors, patch and version control
  /~$|^#.*#$|,v?$|\.(bak|orig|rej|old|save|sw[op]|tmp)(\.\d+)?$/i,
  // dpkg, ucf, Ubuntu's upgrader, rpm, pacman, apk and CFEngine
  /\.((dpkg|ucf)-[a-z]+|distupgrade|(rpm|pac)(new|save|orig)(\.\d+)?|apk-new|cfsaved)$/i,
  /\.disabled$/i,
  // These are ordinary words in a name such as `db.backup`, but not after a script's extension.
  /\.(sh|bash|ps1|py|[cm]?[jt]s)\.(backup|disable|new|off)$/i,
];
/** After digits alone, as in `10.setup`, the dot ends an order prefix. */
const ANY_EXTENSION = /(?<!^\d+)\.[a-z][a-z\d]*$/i;
/** In the order that Windows prefers them. */
const WINDOWS_TWINS = [".ps1", ".cmd", ".bat"];

export function isBackupCopy(name: string): boolean {
  return COPIES.some((copy) => copy.test(name));
}

export interface Walk {
  state: LoadState;
  /** Takes a path from the top of the walk, with forward slashes. */
  isIgnored(path: string): boolean;
  /** How many groups are above the folder's children, not counting the top of the whole tree. */
  depth: number;
  /** The folder's path from the top of the walk: empty, or ending in a slash. */
  from: string;
  /** The real paths of the folders above. */
  above: string[];
}

/** Adds a folder's scripts and folders to its group. */
export function walkFolder(group: DraftGroup, folder: string, walk: Walk): void {
  const { state } = walk;
  const listing = openFolder(folder, walk);
  if (!listing) return;
  if (listing.found.some(({ name }) => name.startsWith("_group."))) readGroupFile(group, folder, state);

  const scripts: string[] = [];
  for (const { name, kind } of listing.found) {
    const path = pathIn(folder, name);
    const isPrivate = PRIVATE.test(name) && !(kind === "file" && isMiseDefault(path));
    if (isPrivate || isBackupCopy(name) || walk.isIgnored(walk.from + name)) continue;
    if (kind === "folder") {
      const child = newGroup(spellingsOf(name), { file: path }, group.pipeline);
      countAgainstLimits("group", walk.depth, child.at, state);
      const above = [...walk.above, listing.real];
      walkFolder(child, path, { ...walk, depth: walk.depth + 1, from: `${walk.from}${name}/`, above });
      if (child.children.length > 0 || child.files.length > 0) addChild(group, child);
    } else if (kind === "file") {
      if (isScript(path, group.pipeline.runners)) scripts.push(name);
    } else {
      state.problems.push(...skippedLink(path));
    }
  }
  for (const step of stepsOf(scripts, folder, group.pipeline.runners, state.world.os)) {
    countAgainstLimits("step", walk.depth, { file: folder }, state);
    addChild(group, step);
  }
}

/** Faster than `join`, which also normalises the path and would be much of the walk's cost. */
function pathIn(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

function openFolder(
  folder: string,
  { above, state }: Walk,
): { real: string; found: ReturnType<typeof listFolder> } | undefined {
  const at = { file: folder };
  try {
    const real = realpathSync.native(folder);
    if (!above.includes(real)) return { real, found: listFolder(folder) };
    state.problems.push(warning("this link leads back to a folder above it, so the loop is skipped", { at }));
  } catch (thrown) {
    const hint = 'Fix the folder\'s permissions, or exclude it with "ignore".';
    state.problems.push(error(`the folder cannot be read: ${describeSystemError(thrown)}`, { at, hint }));
  }
  return undefined;
}

function skippedLink(path: string): Problem[] {
  try {
    realpathSync.native(path);
    return [];
  } catch (thrown) {
    const looped = errorCode(thrown) === "ELOOP";
    const message = `this link ${looped ? "is a loop" : "is broken"}, so it is skipped`;
    return [warning(message, { at: { file: path }, hint: 'Fix the link, or exclude it with "ignore".' })];
  }
}

function readGroupFile(group: DraftGroup, folder: string, state: LoadState): void {
  const file = findYaml(folder, "_group", state.problems);
  if (file === undefined) return;
  const keys = readEntryFile(file, shapes().group, state.problems);
  if (keys) group.files.push(keys);
  else group.pipeline.incomplete = true;
}

/** One step for each script, or for each `.sh` together with its twins for Windows. */
function* stepsOf(names: string[], folder: string, runners: Runners, os: Os): Generator<DraftStep> {
  const byStem = new Map<string, Map<string, Spellings>>();
  for (const name of names) {
    const spellings = scriptSpellings(name, runners);
    const [, stem] = spellings;
    byStem.set(stem, (byStem.get(stem) ?? new Map()).set(name.slice(stem.length), spellings));
  }
  for (const alike of byStem.values()) {
    const withExtension = (wanted: string) =>
      [...alike].find(([found]) => found.toLowerCase() === wanted)?.[1];
    const shell = alike.size > 1 ? withExtension(".sh") : undefined;
    const twins = shell ? WINDOWS_TWINS.map(withExtension).filter((twin) => twin !== undefined) : [];
    for (const spellings of alike.values()) {
      if (twins.includes(spellings)) continue;
      const pair = spellings === shell && twins[0] ? [spellings, twins[0]] : [spellings];
      const paths = (os === "windows" ? pair.reverse() : pair).map(([, , name]) => pathIn(folder, name));
      yield newStep(spellings, { file: paths[0] ?? folder }, paths);
    }
  }
}

export function scriptSpellings(name: string, runners: Runners): Spellings {
  return spellingsOf(name, scriptExtension(name, runners) ?? ANY_EXTENSION.exec(name)?.[0]);
}
