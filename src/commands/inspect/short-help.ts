// `splat --help` with no target: at most two screens, however large the tree.
import { OPTIONS, spell } from "../../cli/options.ts";
import type { NodeOverview, Overview } from "../../model/overview.ts";
import type { Style } from "../../report/style.ts";
import { keepStart, oneLine, widthOf, wrap } from "../../report/text.ts";
import { listSome, plural } from "../../util/text.ts";
import { paramFacts, spellingOf, stepsTitle, usageOf } from "./help-text.ts";
import { nodeRow } from "./list.ts";
import { type Row, rowLines, shortDescription, widestName } from "./rows.ts";

const STEP_LINES = 12;
const PARAM_LINES = 8;
/** The width at which names are wrapped where the output is no terminal. */
const DEFAULT_WIDTH = 100;

const USAGE_TERMS = "A TARGET is a step or group. A VALUE is --name value, or name=value.";

const MORE_HELP: Row[] = [
  { name: "splat STEP --help", description: "Show the parameters of a step or group", notes: [] },
  { name: "splat --help --verbose", description: "Show all parameters and all options", notes: [] },
];

export function summaryLines(overview: Overview, style: Style): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ["", style.bold(keepStart(title, style.width)), ...lines] : [];
  const description = keepStart(shortDescription(overview.description), style.width);
  const profiles = keepStart(oneLine(listSome(overview.profiles, 8)), style.width - "Profiles: ".length);
  return [
    ...(description ? [description, ""] : []),
    ...wrap(usageOf(overview), style.width),
    ...wrap(USAGE_TERMS, style.width),
    ...section(stepsTitle(overview, []), stepLines(overview, style)),
    ...section("Parameters:", paramLines(overview, style)),
    ...(profiles ? ["", `${style.bold("Profiles:")} ${profiles}`] : []),
    ...section("Common options:", indentedRows(optionRows(), style)),
    ...section("More help:", indentedRows(MORE_HELP, style)),
  ];
}

/** Names are cut too, so that each row is one line. */
function indentedRows(rows: readonly Row[], style: Style): string[] {
  const indented = rows.map((row) => ({ ...row, name: keepStart(`  ${row.name}`, widestName(style)) }));
  return rowLines(indented, style);
}

/** The top-level steps and groups: one on each line if they fit, and otherwise only their names. */
function stepLines({ steps, groups }: Overview, style: Style): string[] {
  const stepCounts = new Map<NodeOverview, number>();
  for (const step of steps) {
    const node = (step.groups[0] && groups.get(step.groups[0])) || step;
    stepCounts.set(node, (stepCounts.get(node) ?? 0) + 1);
  }
  const rows = [...stepCounts].map(([node, count]) => {
    const row = nodeRow(node);
    return "params" in node ? row : { ...row, notes: [plural(count, "step"), ...row.notes] };
  });
  const fits = rows.length <= STEP_LINES && rows.every(({ name }) => widthOf(name) + 2 <= widestName(style));
  if (fits) return indentedRows(rows, style);

  const width = (Number.isFinite(style.width) ? style.width : DEFAULT_WIDTH) - 2;
  const lines = wrap(rows.map(({ name }) => name).join(", "), width).map(
    (line) => `  ${keepStart(line, width)}`,
  );
  if (lines.length <= STEP_LINES) return lines;
  return [...lines.slice(0, STEP_LINES - 1), style.dim(`  … (${rows.length} in all: run "splat --list")`)];
}

/** The pipeline's own parameters, then those that most steps take. A small tree shows them all. */
function paramLines({ params }: Overview, style: Style): string[] {
  const all = params.filter(({ name, pinned }) => name !== "verbose" && pinned === undefined);
  const shared = all.filter(({ isOfPipeline, takers }) => !isOfPipeline && takers.length > 1);
  shared.sort((one, other) => other.takers.length - one.takers.length);
  const ranked = [...all.filter(({ isOfPipeline }) => isOfPipeline), ...shared];
  const shown = all.length <= PARAM_LINES ? all : ranked.slice(0, PARAM_LINES - 1);
  const rest = `  … (${all.length} in all: run "splat STEP --help")`;
  return [
    ...indentedRows(shown.map(paramRow), style),
    ...(shown.length < all.length ? [style.dim(rest)] : []),
  ];
}

function paramRow(param: Overview["params"][number]): Row {
  const { takers } = param;
  const usedBy = takers.length > 2 ? plural(takers.length, "step") : takers.join(", ");
  // Steps that share a name seldom agree on its rules.
  const facts = param.isOfPipeline || takers.length <= 1 ? paramFacts(param) : [];
  const notes = [...facts, usedBy && `for ${usedBy}`];
  return {
    name: oneLine(spellingOf(param)),
    description: shortDescription(param.description),
    notes: notes.flatMap((note) => (note ? oneLine(note) : [])),
  };
}

function optionRows(): Row[] {
  return OPTIONS.filter(({ common }) => common).map((option) => {
    const name = [option.short ? `-${option.short},` : "   ", spell(option), option.value];
    return { name: name.filter(Boolean).join(" "), description: option.description, notes: [] };
  });
}
