import {
  collectOptions,
  createRequest,
  createWorld,
  loadTree,
  planRun,
  SplatError,
  splitLine,
} from "./internals.ts";
import { project } from "./project.ts";

/**
 * A project, loaded once and planned in this process. For a command line it gives the first step's `values`
 * and `all` steps' by id, or else `refused`.
 */
export async function planner(files) {
  const { root, env } = project({ "pipeline.yaml": "", ...files });
  const usual = createWorld({ cwd: root, env });
  const tree = await loadTree({ start: "." }, usual);
  return (args = [], changes = {}) => {
    const world = { ...usual, ...changes };
    try {
      const line = splitLine(typeof args === "string" ? args.split(" ").filter(Boolean) : args);
      const options = line.options.length > 0 ? collectOptions(line.options) : {};
      const { steps } = planRun(tree, createRequest(line, options, tree, world), world);
      const all = steps.map(({ id, binding }) => [
        id,
        Object.fromEntries((binding.values ?? []).map(({ param, value }) => [param.shown, value])),
      ]);
      return { values: all[0]?.[1] ?? {}, all: Object.fromEntries(all), steps };
    } catch (thrown) {
      if (!(thrown instanceof SplatError)) throw thrown;
      return { refused: thrown.message };
    }
  };
}
