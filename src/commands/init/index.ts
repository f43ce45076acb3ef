import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { CommandLine } from "../../cli/command-line.ts";
import { print } from "../../cli/terminal.ts";
import { pipelineSchema } from "../../load/entry/keys.ts";
import { describeSystemError, findYaml, listFolder } from "../../load/formats/read-file.ts";
import { createLoadState, type DraftGroup, draftsIn } from "../../load/tree/draft.ts";
import { hasPrefix } from "../../load/tree/naming.ts";
import { openFolderTree, STEPS_FOLDER } from "../../load/tree/pipeline.ts";
import { createWorld } from "../../load/world.ts";
import { assetPath, relativePath } from "../../model/paths.ts";
import { error, SplatError } from "../../model/problem.ts";
import { oneLine } from "../../report/text.ts";
import { kindOf } from "../../util/files.ts";
import { listSome, plural } from "../../util/text.ts";
import { findVenv } from "../inspect/venv.ts";
import { type Classified, classifyScripts, SHELL_SCRIPT } from "./classify.ts";

/** Folders that are kept for tasks. The one with the most scripts is taken. */
const TASK_FOLDERS = [
  "scripts",
  "script",
  "Scripts",
  "eng",
  "hack",
  "tasks",
  "mise-tasks",
  ".mise-tasks",
  ".mise/tasks",
  "mise/tasks",
  ".config/mise/tasks",
];
/** Folders that may hold the product itself, and so come second. */
const OTHER_FOLDERS = ["ci", ".ci", "tools", "bin", "build", "dev", "utils", ".github/scripts"];
const PLAIN_PATH = /^(?!null$)[a-z.][\w./-]*$/i;

interface Initialised extends Classified {
  /** The folder of the steps, from the root. */
  dir: string;
  isNumbered: boolean;
  venv?: string;
}

interface Found {
  dir: string;
  top: DraftGroup;
  scripts: number;
}

/** Writes a first pipeline file for the scripts in a project. Throws a SplatError rather than overwrite. */
export async function initPipeline(folder: string, steps?: string): Promise<Initialised> {
  const root = resolve(folder);
  const existing = findYaml(root, "pipeline");
  if (existing) {
    const hint = 'Edit it, or run "splat --list" to see its steps.';
    throw new SplatError([error("a pipeline file already exists", { at: { file: existing }, hint })]);
  }
  const found = steps === undefined ? search(root) : named(root, steps);
  const world = createWorld({ cwd: root, env: process.env });
  const classified = await classifyScripts(root, found?.dir, world);
  const ignored = [...classified.libraries, ...classified.tests];
  const isNumbered = found !== undefined && areCommandsNumbered(found, root, ignored);
  const result = {
    ...classified,
    dir: found?.dir ?? STEPS_FOLDER,
    venv: findVenv(root, world),
    isNumbered,
  };
  const path = join(root, "pipeline.yaml");
  try {
    writeFileSync(path, pipelineText(result, found !== undefined), { flag: "wx" });
  } catch (thrown) {
    throw new SplatError([
      error(`the file cannot be written: ${describeSystemError(thrown)}`, { at: { file: path } }),
    ]);
  }
  return result;
}

/** A file that is ignored needs no number, and neither does a folder of such files. */
function areCommandsNumbered({ dir, top }: Found, root: string, ignored: readonly string[]): boolean {
  const isIgnored = (path: string) => ignored.includes(relativePath(join(root, dir), path));
  return top.children.every((child) => {
    const drafts = child.kind === "group" ? draftsIn(child) : [child];
    const paths = drafts.flatMap((draft) => (draft.kind === "step" ? draft.paths : []));
    return hasPrefix(child.spellings[2]) || paths.every(isIgnored);
  });
}

function search(root: string): Found | undefined {
  return (
    findFullestFolder(root, [STEPS_FOLDER]) ??
    findFullestFolder(root, TASK_FOLDERS) ??
    findFullestFolder(root, OTHER_FOLDERS) ??
    findFullestFolder(root, foldersWithShellScripts(root))
  );
}

function named(root: string, steps: string): Found {
  const folder = resolve(root, steps);
  if (kindOf(folder) !== "folder") {
    const hint = "Give the path of the folder that contains your scripts.";
    throw new SplatError([error(`--steps: there is no folder "${steps}"`, { hint })]);
  }
  return scanFolder(root, relativePath(root, folder) || ".");
}

/** Python or JavaScript in a folder of any other name is more likely the product's source. */
function foldersWithShellScripts(root: string): string[] {
  const names = (folder: string) => {
    try {
      return listFolder(folder).map(({ name }) => name);
    } catch {
      return [];
    }
  };
  const hasShellScript = (dir: string) => names(join(root, dir)).some((name) => SHELL_SCRIPT.test(name));
  return names(root).filter(
    (dir) =>
      /^[a-z][\w-]*$/i.test(dir) && !/^(node_modules|te?sts?|specs?)$/i.test(dir) && hasShellScript(dir),
  );
}

function findFullestFolder(root: string, dirs: string[]): Found | undefined {
  const found = dirs
    .filter((dir) => kindOf(join(root, dir)) === "folder")
    .map((dir) => scanFolder(root, dir));
  return found.filter(({ scripts }) => scripts > 0).sort((one, other) => other.scripts - one.scripts)[0];
}

function scanFolder(root: string, dir: string): Found {
  const top = openFolderTree(root, join(root, dir), createLoadState(createWorld({ cwd: root, env: {} })));
  return { dir, top, scripts: draftsIn(top).filter(({ kind }) => kind === "step").length };
}

function pipelineText(
  { dir, isNumbered, libraries, tests, rootScripts, venv }: Initialised,
  hasFolder: boolean,
): string {
  const quote = (text: string) => (PLAIN_PATH.test(text) ? text : JSON.stringify(text));
  const ignored = [...libraries, ...tests];
  // In a numbered pipeline, a script at the root is no part of the default run.
  const manual = isNumbered ? ", manual: true" : "";
  const sections = [
    [
      '# "splat --list" shows the steps. "splat --dry-run STEP" shows what a step would get.',
      hasFolder
        ? `dir: ${quote(dir)}`
        : `# Put scripts in ${STEPS_FOLDER}/, or name their folder with "dir".`,
    ],
    isNumbered
      ? ["# The scripts are numbered, so splat with no target runs them all, in order."]
      : ["# What splat runs with no target. While this is empty, it lists the steps.", "default: []"],
    isNumbered
      ? []
      : [
          "# What follows a step's name goes to its script, so splat's own options come before the name.",
          "commands: true",
        ],
    venv ? ["# Python steps run in this environment, and its programs are on PATH.", `venv: ${venv}`] : [],
    ignored.length > 0
      ? [
          "# Libraries and tests, which are not commands.",
          "ignore:",
          ...ignored.map((path) => `  - ${quote(path)}`),
        ]
      : [],
    rootScripts.size > 0
      ? [
          "steps:",
          ...[...rootScripts].map(([id, file]) => `  ${quote(id)}: { script: ${quote(file)}${manual} }`),
        ]
      : [],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}

/** `--init`: writes a pipeline.yaml for the scripts that the project has, and says what it did. */
export async function init({ options, world }: CommandLine): Promise<number> {
  const { dir, commands, rootScripts, libraries, tests, isNumbered, venv } = await initPipeline(
    resolve(world.cwd, options.C ?? "."),
    options.steps,
  );
  const empty =
    rootScripts.size > 0
      ? `with no folder of steps yet; put scripts in ${dir}/`
      : `with no steps yet; put scripts in ${dir}/`;
  const lines = [
    `Wrote pipeline.yaml ${commands > 0 ? `for the ${plural(commands, "script")} in ${dir}/` : empty}.`,
    rootScripts.size > 0 && `Added the scripts at the root: ${listSome([...rootScripts.values()])}.`,
    libraries.length > 0 && `Ignored the libraries that other scripts load: ${listSome(libraries)}.`,
    tests.length > 0 && `Ignored the test modules: ${listSome(tests)}.`,
    venv !== undefined && `Added "venv: ${venv}", so Python steps run in that environment.`,
    !isNumbered &&
      `Added "commands: true": what follows a step's name goes to its script, so put splat's options first.`,
    'Next: run "splat --list" to see the steps, and "splat STEP --help" for a step\'s parameters.',
  ];
  await print(lines.filter((line) => line !== false).map(oneLine));
  return 0;
}

/** `--schema`: prints the JSON Schema of pipeline files, for an editor. */
export async function showSchema(): Promise<number> {
  await print([JSON.stringify(pipelineSchema(), null, 2)]);
  return 0;
}

/** `--powershell-module`: prints the path to give to `Import-Module`. */
export async function showModulePath({ world }: CommandLine): Promise<number> {
  await print([assetPath("Splat.psm1", world)]);
  return 0;
}
