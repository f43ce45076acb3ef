import { normalize, posix } from "node:path";
import type { Word } from "unbash";
import { fromHere, isAbsolutePath, knownText, slashed } from "./known-text.ts";
import { descendantsOf, shellFile } from "./syntax.ts";
import type { Code, Frame, WalkState } from "./walk-state.ts";

const LARGEST_HELPER = 1024 * 1024;
const DECLARE_THEM =
  "splat cannot see which variables that file uses. If the script's parameters are wrong, declare them in a splat: header.";

/** A path in the home folder, or the output of a command. */
const OUTSIDE_PROJECT = /^"?(~|\$\{?HOME\b|<\()/;

/** These differ from machine to machine, but the names that they set are standard. */
const SYSTEM_FILES = [
  {
    path: /\/(etc|usr\/lib)\/os-release$/,
    sets: `NAME ID ID_LIKE PRETTY_NAME CPE_NAME VARIANT VARIANT_ID VERSION VERSION_ID VERSION_CODENAME BUILD_ID
      IMAGE_ID IMAGE_VERSION PLATFORM_ID UBUNTU_CODENAME`,
  },
  { path: /\/etc\/lsb-release$/, sets: "DISTRIB_ID DISTRIB_RELEASE DISTRIB_CODENAME DISTRIB_DESCRIPTION" },
];

/** Follows `source FILE` and `. FILE`. */
export function followSource(word: Word, args: Frame["args"], state: WalkState): void {
  const path = knownText(word, state);
  const system = SYSTEM_FILES.find((file) => file.path.test(path ?? word.value));
  if (system) {
    for (const name of system.sets.split(/\s+/)) state.scope.set(name, {});
    return;
  }
  if (path === undefined) {
    state.warn("the path of this sourced file is computed at run time", DECLARE_THEM, word);
    if (!OUTSIDE_PROJECT.test(word.text)) noteUnresolved("source", word, state);
    else noteGeneratedCode("source", word, state);
  } else if (isSystemPath(path, state)) {
    state.warn(`the sourced file ${path} is outside the project, so it is not read`, DECLARE_THEM, word);
  } else {
    const helper = findHelper(path, state);
    if (helper) {
      state.enter(helper, { args, hidden: state.frame.hidden });
      return;
    }
    state.warn(`the sourced file ${posix.basename(path)} is missing or too large`, DECLARE_THEM, word);
    // A missing file counts once it appears, unless the script looks for it in a folder that is not known.
    const searchesElsewhere = state.scope.get("PATH") || !state.scope.get("PWD")?.text;
    if (searchesElsewhere && !isAbsolutePath(path)) noteUnresolved("source", word, state);
  }
}

/** A command's output that is run as code, as in `eval "$(cat lib.sh)"`, may come from a project file that it names. */
export function noteGeneratedCode(builtin: string, word: Word, state: WalkState): void {
  const namesProjectFile = descendantsOf(word).some((node) => {
    const path = node.type === "Word" ? knownText(node, state) : undefined;
    if (!path || isSystemPath(path, state)) return false;
    return listCandidates(path, state).some((file) => state.source.readHelper(file) !== undefined);
  });
  if (namesProjectFile) noteUnresolved(builtin, word, state);
}

function noteUnresolved(builtin: string, word: Word, { unresolvedImports, frame }: WalkState): void {
  unresolvedImports.set(word, { code: `${builtin} ${word.text}`, at: frame.file.placeOf(word.pos) });
}

/** Whether a path is a system one, such as /etc/profile: its first folder differs from the project's. */
function isSystemPath(path: string, { source }: WalkState): boolean {
  const top = (absolute: string) => slashed(absolute).split("/", 2).join("/");
  const normal = posix.normalize(path);
  return isAbsolutePath(path) && top(normal) !== top(source.root) && top(normal) !== top(source.path);
}

function listCandidates(path: string, state: WalkState): string[] {
  const { source } = state;
  // A step's `cwd` is not known here; most often it is the script's own folder.
  const folders = isAbsolutePath(path) ? [] : [slashed(source.root), posix.dirname(slashed(source.path))];
  const candidates = new Set([fromHere(path, state), ...folders.map((folder) => posix.join(folder, path))]);
  return [...candidates].flatMap((candidate) => (candidate === undefined ? [] : normalize(candidate)));
}

function findHelper(path: string, state: WalkState): Code | undefined {
  const { source, helpers } = state;
  for (const file of listCandidates(path, state)) {
    const known = helpers.get(file);
    if (known) return known;
    const text = source.readHelper(file);
    if (text === undefined || text.length > LARGEST_HELPER) continue;
    const helper = state.parseFile(shellFile(file, text));
    helpers.set(file, helper);
    return helper;
  }
  return undefined;
}
