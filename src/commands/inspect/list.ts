import { isReserved } from "../../cli/parse/split.ts";
import { printProblems } from "../../cli/print-problems.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import type { NodeOverview, Overview, ParamOverview, StepOverview } from "../../model/overview.ts";
import { warning } from "../../model/problem.ts";
import { isCi } from "../../model/world.ts";
import { createOverview } from "../../plan/index.ts";
import { listJson } from "../../report/json.ts";
import type { Style } from "../../report/style.ts";
import { oneLine, wrap } from "../../report/text.ts";
import { showNames } from "../../report/values.ts";
import { listSome } from "../../util/text.ts";
import type { CommandInput } from "../project.ts";
import { type Row, rowLines, shortDescription } from "./rows.ts";

const PARAMS_SHOWN = 4;

/** The steps in order, one line each, indented under their groups. */
function listLines({ steps, groups }: Overview, style: Style): string[] {
  if (steps.length === 0)
    return ["There are no steps yet. Put a script in steps/, or define a step in pipeline.yaml."];
  const shown = new Set<string>();
  const rows = steps.flatMap((step) => {
    const opened = step.groups.flatMap((id, depth) => {
      const group = shown.has(id) ? undefined : groups.get(id);
      shown.add(id);
      return group ? [nodeRow(group, step.groups.slice(0, depth))] : [];
    });
    return [...opened, nodeRow(step, step.groups)];
  });
  const target = shown.size > 0 ? "STEP or GROUP/STEP" : "STEP";
  const footer = `To run a step: splat ${target}. For its parameters, add --help.`;
  return [...rowLines(rows, style), "", ...wrap(footer, style.width).map(style.dim)];
}

/** `groups` are the ids of the groups around the node, outermost first. */
export function nodeRow(node: NodeOverview | StepOverview, groups: readonly string[] = []): Row {
  const isStep = "params" in node;
  const parent = groups.at(-1);
  const name = parent === undefined ? node.id : node.id.slice(parent.length + 1);
  const description = shortDescription(node.description);
  const notes = [...(isStep ? describeInputs(node, description !== "") : []), ...describeTraits(node)];
  return {
    name: `${"  ".repeat(groups.length)}${oneLine(name)}${isStep ? "" : "/"}`,
    description,
    notes,
  };
}

/** What a step requires. If the step has no description, its other parameters hint at what it does. */
function describeInputs({ params, rest }: StepOverview, hasDescription: boolean): string[] {
  const settable = params.filter(({ pinned, name }) => pinned === undefined && name !== "verbose");
  const spell = ({ name }: ParamOverview): string =>
    isReserved(`--${name}`) ? `${name}=VALUE` : `--${name}`;
  const required = settable.filter((param) => param.required).map(spell);
  const optional = settable.filter((param) => !param.required && !param.rest).map(spell);
  const others = hasDescription ? [] : [...(rest ? ["arguments"] : []), ...optional];
  return [
    ...(required.length > 0 ? [`requires ${listSome(required, PARAMS_SHOWN)}`] : []),
    ...(others.length > 0 ? [`takes ${listSome(others, PARAMS_SHOWN)}`] : []),
  ].map(oneLine);
}

export function describeTraits(node: NodeOverview | StepOverview): string[] {
  const { manual, traits, needs, when } = node;
  const outputs = "outputs" in node ? node.outputs : [];
  const all = [
    manual && "manual",
    ...traits,
    needs.length > 0 && `needs ${showNames(needs)}`,
    ...when.map((condition) => `when ${condition}`),
    outputs.length > 0 && `outputs ${showNames(outputs)}`,
  ];
  return all.filter((trait) => typeof trait === "string").map(oneLine);
}

const LIST_OPTIONS = new Set(["C", "steps", "json", "quiet"]);

/** Whether the user probably expected a run. A list with exit code 0 could be mistaken for one, above all in CI. */
function meantToRun({ line, options, request, world }: CommandInput): boolean {
  if (options.list) return false;
  if (isCi(world.env)) return true;
  const hasValues = request.settings.length > 0 || request.restArgs.length > 0;
  return hasValues || line.options.some(({ option }) => !LIST_OPTIONS.has(option.name));
}

export async function showList(input: CommandInput): Promise<number> {
  const { options, request, tree, world } = input;
  const overview = createOverview(request.targets, tree, world);
  const lines = options.json ? listJson(overview) : listLines(overview, styleFor(process.stdout));
  // With `default: []` the steps are separate commands, which are not meant to run together.
  const orAll = tree.top.pipeline.file === undefined ? ' or "." for all steps' : "";
  const hint = `Name a step${orAll}, or list the steps to run under "default" in pipeline.yaml.`;
  const idle = meantToRun(input)
    ? [warning("there is no target, so the steps are only listed", { hint })]
    : [];
  printProblems([...tree.problems, ...(request.warnings ?? []), ...idle], tree, world.cwd);
  await print(lines);
  return 0;
}
