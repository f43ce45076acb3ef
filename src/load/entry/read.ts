import { basename } from "node:path";
import { type Problem, SplatError } from "../../model/problem.ts";
import { readText } from "../files/disk.ts";
import { parseYaml } from "../files/yaml.ts";
import type { Shape } from "./shape.ts";

export function readYamlFile<T>(path: string, shape: Shape<T>, problems: Problem[]): T | undefined {
  return collecting(problems, () =>
    shape.read(parseYaml(readText(path), path), { key: basename(path), problems }),
  );
}

/** Adds what `attempt` throws to `problems`, so that loading goes on. */
export function collecting<T>(problems: Problem[], attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (thrown) {
    if (!(thrown instanceof SplatError)) throw thrown;
    for (const problem of thrown.problems) problems.push(problem);
    return undefined;
  }
}
