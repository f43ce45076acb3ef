import { createWorld, loadTree } from "../../src/load/index.ts";
import { showPlace } from "../../src/model/problem.ts";
import { showTemplate } from "../../src/model/references.ts";
import { nodesIn, stepsIn } from "../../src/model/tree.ts";
import { project } from "../support/project.ts";

/** A scratch project, loaded. `reload` loads it again after a change. */
export async function loaded(files, { prepare = undefined, ...options } = {}) {
  const scratch = project(files);
  await prepare?.(scratch);

  async function reload({ start = ".", steps = undefined, os = undefined } = options) {
    const world = createWorld({ cwd: scratch.root, env: scratch.env });
    const tree = await loadTree({ start, steps }, { ...world, os: os ?? world.os });
    const show = (problems = []) => problems.map((problem) => showProblem(problem, scratch.root));
    const node = (id) => nodesIn(tree.top).find((each) => each.id === id);
    return {
      ...scratch,
      tree,
      reload,
      node,
      ids: stepsIn(tree.top).map(({ id }) => id),
      problems: show(tree.problems),
      problemsOf: (id) => show(node(id).variants[0].declaration.problems),
      paramsOf: (id) => node(id).variants[0].declaration.params.map(({ name }) => name),
    };
  }
  return reload();
}

export function showProblem({ at, message, hint }, root) {
  const column = at?.column ? `:${at.column}` : "";
  return [at && showPlace(at, root) + column, message, hint].filter(Boolean).join(" | ");
}

/** A written value as plain data, in which only what is typed is not text. */
export function plain(raw) {
  if (raw.kind === "null") return null;
  if (raw.kind === "template") return { template: showTemplate(raw.parts) };
  if (raw.kind === "list") return raw.items.map(plain);
  if (raw.kind === "object")
    return Object.fromEntries(raw.entries.map(([key, value]) => [key, plain(value)]));
  return raw.typed ? JSON.parse(raw.text) : raw.text;
}

export function plainSettings(settings) {
  const address = ({ scope, name, path }) => (scope ? `${scope}:` : "") + [name, ...path].join(".");
  return Object.fromEntries(settings.map((setting) => [address(setting), plain(setting.value)]));
}

export function empty(...paths) {
  return Object.fromEntries(paths.map((path) => [path, ""]));
}
