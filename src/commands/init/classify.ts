// Tells a project's commands from the other scripts that lie beside them.
import { basename, extname, join, parse } from "node:path";
import { listFolder, readPrefix } from "../../load/formats/read-file.ts";
import { loadScript, loadTree } from "../../load/index.ts";
import { isBackupCopy } from "../../load/tree/walk.ts";
import { relativePath } from "../../model/paths.ts";
import { stepsIn, type Variant } from "../../model/tree.ts";
import type { World } from "../../model/world.ts";
import { readForMatching } from "../../util/decode.ts";

export interface Classified {
  /** The entry scripts at the root, by the id that each gets. */
  rootScripts: Map<string, string>;
  /** Paths from the steps' folder of the files that are no commands. */
  libraries: string[];
  tests: string[];
  /** How many steps the folder has without those. */
  commands: number;
}

export const SHELL_SCRIPT = /\.(sh|bash|ps1|cmd|bat)$/i;
const POWERSHELL_SCRIPT = /\.ps1$/i;
const INVOKE_BUILD_TASKS = /\.build\.ps1$/i;
const TEST_MODULE = /^(test_.*\.py|.*_test\.py|conftest\.py|.*\.(test|spec)\.[cm]?[jt]s|.*\.tests\.ps1)$/i;
const DEFINES_TESTS = /\bdef test|\bTestCase\b|\b(import|from) pytest\b|\b(test|it|describe)[ (]+["'`]/i;
const RUNS_ITS_TESTS = /\b(unittest|pytest)\.main\b/;
/** A dot as a command, or `Import-Module`, and the rest of its line. */
const DOT_SOURCING = /(?:^|[;{(])[ \t]*(?:\.|Import-Module)[ \t].*/gim;
const MAIN_GUARD = /__main__|require\.main|import\.meta\.main|BASH_SOURCE.*[=!]=? *"?\$\{?0/;

export async function classifyScripts(
  root: string,
  dir: string | undefined,
  world: World,
): Promise<Classified> {
  const steps = dir === undefined ? [] : stepsIn((await loadTree({ start: root, steps: dir }, world)).top);
  const rootFiles = dir === "." ? [] : listRootScripts(root);
  const rootSteps = await Promise.all(
    rootFiles.map(async (path) => stepsIn((await loadScript(path, world)).top)),
  );
  const variants = [...steps, ...rootSteps.flat()].flatMap(({ variants, twin }) =>
    variants.concat(twin ?? []),
  );
  const helpers = new Set(variants.flatMap(listLoadedFiles));
  const kinds = new Map(variants.map((variant) => [pathOf(variant), classify(variant, helpers)]));

  const inFolder = steps.flatMap(({ files }) => files);
  const listed = (kind: string) =>
    inFolder
      .filter((path) => kinds.get(path) === kind)
      .map((path) => relativePath(join(root, dir ?? ""), path));
  const commands = steps.filter(({ files }) => files.some((path) => kinds.get(path) === "command"));
  // An entry's key also finds a step by the name of its file.
  const taken = new Set(
    commands.flatMap(({ id, files }) =>
      id.includes("/")
        ? id.split("/", 1)
        : [id, ...files.flatMap((path) => [parse(path).name, basename(path)])],
    ),
  );
  return {
    rootScripts: nameRootScripts(
      rootFiles.filter((path) => kinds.get(path) === "command"),
      taken,
      world,
    ),
    libraries: listed("library"),
    tests: listed("test"),
    commands: commands.length,
  };
}

function pathOf({ program }: Variant): string {
  return program.kind === "script" ? program.path : "";
}

/** A PowerShell script's helpers include the scripts that it calls, which are commands. */
function listLoadedFiles(variant: Variant): string[] {
  const { helpers = [] } = variant.declaration;
  const path = pathOf(variant);
  if (!POWERSHELL_SCRIPT.test(path)) return helpers;
  const lines = (readForMatching(path) ?? "").match(DOT_SOURCING) ?? [];
  const isNamedIn = (line: string, helper: string) =>
    line.toLowerCase().includes(basename(helper).toLowerCase());
  return helpers.filter((helper) => lines.some((line) => isNamedIn(line, helper)));
}

/** A script that parses a command line is a command, whoever else loads it. */
function classify(variant: Variant, helpers: ReadonlySet<string>): "command" | "library" | "test" {
  const path = pathOf(variant);
  const text = readForMatching(path) ?? "";
  const hasMain = MAIN_GUARD.test(text) && !RUNS_ITS_TESTS.test(text);
  const { parser } = variant.declaration;
  const isTestModule = TEST_MODULE.test(basename(path)) && DEFINES_TESTS.test(text);
  if (isTestModule && (POWERSHELL_SCRIPT.test(path) || !(parser || hasMain))) return "test";
  return helpers.has(path) && !parser && !hasMain ? "library" : "command";
}

/** Python or JavaScript at the root is more likely configuration, unless it has a `#!` line. */
function listRootScripts(root: string): string[] {
  const isEntry = (name: string) =>
    SHELL_SCRIPT.test(name) ||
    (name !== "setup.py" && readPrefix(join(root, name), 3).toString().startsWith("#!/"));
  const names = listFolder(root).flatMap(({ name, kind }) =>
    kind === "file" && /^[a-z][\w.-]*$/i.test(name) ? name : [],
  );
  return names
    .filter((name) => !isBackupCopy(name) && !INVOKE_BUILD_TASKS.test(name) && isEntry(name))
    .sort()
    .map((name) => join(root, name));
}

/** Of build.sh and build.ps1, the one for this system is `build`. The other keeps its extension. */
function nameRootScripts(paths: readonly string[], taken: Set<string>, { os }: World): Map<string, string> {
  const preference = os === "windows" ? [".ps1", ".cmd", ".bat"] : [".sh", ".bash", "", ".ps1"];
  const rank = (path: string) => preference.indexOf(extname(path).toLowerCase()) + 1 || preference.length + 1;
  const named = new Map<string, string>();
  for (const path of paths.toSorted((one, other) => rank(one) - rank(other))) {
    const id = [parse(path).name, basename(path), `root-${basename(path)}`].find((name) => !taken.has(name));
    if (id === undefined) continue;
    taken.add(id);
    named.set(id, basename(path));
  }
  return named;
}
