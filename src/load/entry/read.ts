import { basename } from "node:path";
import { LIMITS } from "../../model/limits.ts";
import { collectProblems, type Problem } from "../../model/problem.ts";
import { showCount } from "../../util/text.ts";
import { readText, refuse } from "../formats/read-file.ts";
import { parseYaml } from "../formats/yaml.ts";
import type { Shape } from "./shape.ts";

const STEP_DEFINITION = /(?:^|[{,]) *"?(?:run|script)"?:/gm;

/** A pipeline file or a `_group.yaml`. */
export function readEntryFile<T>(path: string, shape: Shape<T>, problems: Problem[]): T | undefined {
  return collectProblems(problems, () => {
    const text = readText(path);
    checkStepCount(text, path);
    return readYaml(text, path, shape, problems);
  });
}

/** Throws a SplatError for bad syntax, and adds other mistakes to `problems`. */
export function readYaml<T>(text: string, path: string, shape: Shape<T>, problems: Problem[]): T | undefined {
  return shape.read(parseYaml(text, path), { key: basename(path), problems });
}

/** A file that defines too many steps would take seconds, and hundreds of megabytes, to parse. */
function checkStepCount(text: string, file: string): void {
  const start = text.search(/^steps:|"steps":/m);
  if (start === -1) return;
  const [section = ""] = text.slice(start).split(/\n[a-z]/, 1);
  if ((section.match(STEP_DEFINITION)?.length ?? 0) > LIMITS.steps) {
    refuse(`the tree is over the limit of ${showCount(LIMITS.steps)} steps`, { file });
  }
}
