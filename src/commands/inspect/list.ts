import { isReserved } from "../../cli/parse/split.ts";
import { printProblems } from "../../cli/print-problems.ts";
import { print, styleFor } from "../../cli/terminal.ts";
import type { NodeOverview, Overview, StepOverview } from "../../model/overview.ts";
import { warning } from "../../model/problem.ts";
import { createOverview } from "../../plan/index.ts";
import { listJson } from "../../report/json.ts";
import type { Style } from "../../report/style.ts";
import { columnWidth, hangingIndent, oneLine, pad } from "../../report/text.ts";
import { firstLine, showNames } from "../../report/values.ts";
import { memoize } from "../../util/memoize.ts";
import type { CommandInput } from "../project.ts";

export interface ListView {
  /** Whether a flag is the runner's own, so that a parameter of that name is set as `name=value`. */
  isReserved(flag: string): boolean;
  style: Style;
}

const WIDEST_ID = 36;

interface Row {
  label: string;
  node: NodeOverview | StepOverview;
}

/** The steps in order, each under its group, with what it is for and what it takes. */
function listLines({ steps, groups }: Overview, view: ListView): string[] {
  const { style } = view;
  if (steps.length === 0)
    return ["There are no steps yet. Put a script in steps/, or an entry in pipeline.yaml."];
  const shown = new Set<string>();
  const rows = steps.flatMap((step): Row[] => {
    const opened = step.groups.flatMap((id, depth) => {
      const node = shown.has(id) ? undefined : groups.get(id);
      shown.add(id);
      return node ? [{ label: "  ".repeat(depth) + oneLine(id), node }] : [];
    });
    return [...opened, { label: "  ".repeat(step.groups.length) + oneLine(step.id), node: step }];
  });
  const labels = rows.map(({ label }) => label);
  const width = columnWidth(labels, Math.min(WIDEST_ID, style.width / 2));
  const spell = memoize((name: string) => (view.isReserved(`--${name}`) ? `${name}=` : `--${name}`));
  const lines = rows.flatMap(({ label, node }) => {
    const [first = "", ...others] = [firstLine(node.description), style.dim(factsOf(node, spell))].filter(
      hasText,
    );
    const lead = `${style.bold(pad(label, width))}  `;
    const beneath = others.flatMap((text) => hangingIndent(" ".repeat(width + 2), text, style.width));
    return first ? [...hangingIndent(lead, first, style.width), ...beneath] : [style.bold(label)];
  });
  const hasRequired = steps.some(({ params }) => params.some(({ required }) => required));
  return hasRequired ? [...lines, "", style.dim("* required")] : lines;

  function hasText(text: string): boolean {
    return text !== "" && text !== style.dim("");
  }
}

function factsOf(node: NodeOverview | StepOverview, spell: (name: string) => string): string {
  const taken = "params" in node ? node.params.filter(({ pinned }) => pinned === undefined) : [];
  const names = taken.map(({ name, required }) => (required ? `${spell(name)}*` : spell(name)));
  const takes = showNames("rest" in node && node.rest ? [...names, "-- …"] : names).replaceAll(",", "");
  const traits = traitsOf(node).join("; ");
  return [takes, traits && `(${traits})`].filter(Boolean).join("  ");
}

export function traitsOf(node: NodeOverview | StepOverview): string[] {
  const { manual, traits, needs, when } = node;
  const outputs = "outputs" in node ? node.outputs : [];
  const all = [
    manual && "manual",
    ...traits,
    needs.length > 0 && `needs ${showNames(needs)}`,
    ...when.map((condition) => `when ${condition}`),
    outputs.length > 0 && `writes ${showNames(outputs)}`,
  ];
  return all.filter((trait) => typeof trait === "string").map(oneLine);
}

const LIST_OPTIONS = new Set(["C", "steps", "json", "quiet"]);

/** Whether the user probably expected a run. A list with exit code 0 could be mistaken for one, above all in CI. */
function meantToRun({ line, options, request }: CommandInput): boolean {
  if (options.list) return false;
  const hasValues = request.settings.length > 0 || request.restArgs.length > 0;
  return hasValues || line.options.some(({ option }) => !LIST_OPTIONS.has(option.name));
}

export async function showList(input: CommandInput): Promise<number> {
  const { options, request, tree, world } = input;
  const lines = options.json
    ? listJson(createOverview(request.targets, tree, world))
    : listLines(createOverview(request.targets, tree, world), {
        isReserved,
        style: styleFor(process.stdout),
      });
  const hint = 'Name a step, or "." for all of them.';
  const idle = meantToRun(input)
    ? [warning("there is no target, so the steps are only listed", { hint })]
    : [];
  printProblems([...tree.problems, ...(request.warnings ?? []), ...idle], tree, world.cwd);
  await print(lines);
  return 0;
}
