import { dirname, join } from "node:path";
import { isScript } from "../load/scripts/program.ts";
import { relativePath } from "../model/paths.ts";
import type { Launch } from "../model/plan.ts";
import { kindOf } from "../util/files.ts";
import type { StepFiles } from "./files/step-files.ts";

const WORD = /[\w./\\-]+/g;
const LIKE_A_PATH = /[./\\]\w/;

/**
 * The scripts among a step's sources that a text names by path, as in `run: python tools/build.py`. The step may
 * start them, and they inherit its variables. Any other file may be one that the step writes.
 */
export function findNamedScripts(text: string, launch: Launch, root: string, files: StepFiles): string[] {
  const folders = new Set([launch.cwd, root, dirname(launch.file ?? join(root, "run"))]);
  const words = [...new Set(text.match(WORD))].filter((word) => LIKE_A_PATH.test(word));
  // A word that starts with a slash may follow a variable: `"$here"/build.sh`.
  const paths = words.flatMap((word) =>
    [...folders].map((folder) => join(folder, word.replaceAll("\\", "/"))),
  );

  function isInput(path: string): boolean {
    const relative = relativePath(root, path);
    return files.isSource(relative) && !files.isArtifact(relative) && kindOf(path) === "file";
  }
  const ownFiles = new Set([launch.file, ...launch.helpers]);
  return [...new Set(paths)].filter(
    (path) => !ownFiles.has(path) && isInput(path) && isScript(path, new Map()),
  );
}
