import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { CommandLine } from "../../cli/command-line.ts";
import { print } from "../../cli/terminal.ts";
import { pipelineSchema } from "../../load/entry/keys.ts";
import { describeSystemError, findYaml, listFolder } from "../../load/formats/read-file.ts";
import { createLoadState, type Draft, type DraftGroup, draftsIn } from "../../load/tree/draft.ts";
import { hasPrefix } from "../../load/tree/naming.ts";
import { openFolderTree, STEPS_FOLDER } from "../../load/tree/pipeline.ts";
import { createWorld } from "../../load/world.ts";
import { relativePath } from "../../model/paths.ts";
import { error, SplatError } from "../../model/problem.ts";
import { kindOf } from "../../util/files.ts";
import { plural } from "../../util/text.ts";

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
const SHELL_SCRIPT = /\.(sh|bash|ps1|cmd|bat)$/i;

interface Initialised {
  /** The file that was written. */
  path: string;
  /** The folder of the steps, from the root. */
  dir: string;
  scripts: number;
}

interface Found {
  dir: string;
  top: DraftGroup;
  scripts: number;
}

/** Writes a first pipeline file for the scripts in a project. Throws a SplatError rather than overwrite. */
export function initPipeline(folder: string, steps?: string): Initialised {
  const root = resolve(folder);
  const existing = findYaml(root, "pipeline");
  if (existing) {
    const hint = 'Edit it, or run "splat --list" to see its steps.';
    throw new SplatError([error("there is a pipeline file already", { at: { file: existing }, hint })]);
  }
  const found = steps === undefined ? search(root) : named(root, steps);
  const path = join(root, "pipeline.yaml");
  try {
    writeFileSync(path, pipelineText(found), { flag: "wx" });
  } catch (thrown) {
    throw new SplatError([
      error(`the file cannot be written: ${describeSystemError(thrown)}`, { at: { file: path } }),
    ]);
  }
  return { path, dir: found?.dir ?? STEPS_FOLDER, scripts: found?.scripts ?? 0 };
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
  if (kindOf(folder) !== "folder") throw new SplatError([error(`--steps: there is no folder "${steps}"`)]);
  return look(root, relativePath(root, folder) || ".");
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
    (dir) => /^[a-z][\w-]*$/i.test(dir) && dir !== "node_modules" && hasShellScript(dir),
  );
}

function findFullestFolder(root: string, dirs: string[]): Found | undefined {
  const found = dirs.filter((dir) => kindOf(join(root, dir)) === "folder").map((dir) => look(root, dir));
  return found.filter(({ scripts }) => scripts > 0).sort((one, other) => other.scripts - one.scripts)[0];
}

function look(root: string, dir: string): Found {
  const top = openFolderTree(root, join(root, dir), createLoadState(createWorld({ cwd: root, env: {} })));
  return { dir, top, scripts: draftsIn(top).filter(({ kind }) => kind === "step").length };
}

function pipelineText(found: Found | undefined): string {
  const numbered = found?.top.children.every(({ spellings }: Draft) => hasPrefix(spellings[2]));
  const lines = [
    "# splat --list shows the steps, and splat STEP --dry-run what one would get.",
    ...(found
      ? [`dir: ${PLAIN_PATH.test(found.dir) ? found.dir : JSON.stringify(found.dir)}`]
      : [`# Put scripts in ${STEPS_FOLDER}/, or name their folder with "dir".`]),
    "",
    ...(numbered
      ? ["# The scripts are numbered, so splat with no target runs them all, in order."]
      : ["# What splat runs with no target. While this is empty, it lists the steps.", "default: []"]),
  ];
  return `${lines.join("\n")}\n`;
}

/** `--init`: writes a pipeline.yaml for the scripts that the project has. */
export async function init({ options, world }: CommandLine): Promise<number> {
  const { dir, scripts } = initPipeline(resolve(world.cwd, options.C ?? "."), options.steps);
  const found =
    scripts > 0
      ? `for the ${plural(scripts, "script")} in ${dir}/`
      : `with no steps yet; put scripts in ${dir}/`;
  await print([
    `Wrote pipeline.yaml ${found}.`,
    "splat --list shows the steps, and splat --help what they take.",
  ]);
  return 0;
}

/** `--schema`: prints the JSON Schema of pipeline files, for an editor. */
export async function showSchema(): Promise<number> {
  await print([JSON.stringify(pipelineSchema(), null, 2)]);
  return 0;
}
