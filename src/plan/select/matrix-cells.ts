import type { Context } from "../../context/context.ts";
import { mergeRepeatedFlags } from "../../context/repeated-flags.ts";
import { PendingOutput, tryResolve, ValueError } from "../../context/unresolved.ts";
import { type Cell, type CellChoice, cellLabel, escapeLabel, labelOf } from "../../model/cell.ts";
import { LIMITS } from "../../model/limits.ts";
import { nameKey, showName } from "../../model/names.ts";
import { error, type Problem } from "../../model/problem.ts";
import { isBoolean, itemsOf } from "../../model/raw.ts";
import type { Setting } from "../../model/setting.ts";
import type { TreeNode } from "../../model/tree.ts";
import { parseBoolean, type Raw } from "../../model/value.ts";
import { didYouMean, showCount } from "../../util/text.ts";

interface Point {
  name: string;
  label: string;
  value: Raw;
}

/** The cells of a node's matrix, narrowed by the command line and the target. The last name changes fastest. */
export function expandCells(
  node: TreeNode,
  context: Context,
  choice: CellChoice | undefined,
  problems: Problem[],
): Cell[] {
  const { value: written = [], at = node.at } = node.entry.matrix ?? {};
  const report = (message: string, hint?: string): [] => {
    problems.push(error(message, { at, hint, step: node.id }));
    return [];
  };
  for (const key of choice?.keys() ?? []) {
    if (written.some(({ name }) => nameKey(name) === key)) continue;
    const names = written.map(({ name }) => showName(name)).join(", ");
    return report(`the matrix has no name "${key}"`, `The matrix has ${names}.`);
  }

  const axes: Point[][] = [];
  for (const { name, values } of written) {
    const filled = tryResolve(() => values.flatMap((value) => spread(value, context.interpolate(value, at))));
    if (filled instanceof PendingOutput) return report("a matrix cannot depend on a step's output");
    if (filled instanceof ValueError) {
      problems.push({ ...filled.problem, step: node.id });
      return [];
    }
    const points = filled.map((value, position) => ({ name, value, label: labelOf(value, position) }));
    const labels = new Set(points.map(({ label }) => label));
    if (labels.size < points.length)
      return report(`the matrix has a value of "${name}" twice`, "Remove the duplicate.");

    let kept = points;
    const chosen = choice?.get(nameKey(name));
    for (const wanted of [typedLabels(name, labels, context), chosen === undefined ? [] : [chosen]]) {
      const matched = wanted.map((label) => findPoint(kept, label));
      const unknown = wanted[matched.indexOf(undefined)];
      if (unknown !== undefined) {
        const listed = kept.map(({ label }) => label).join(", ");
        if (findPoint(points, unknown)) {
          const message = `the cell ${showName(name)}=${unknown} is requested, but the command line leaves only ${listed}`;
          return report(message, `Add ${showName(name)}=${unknown}, or omit the name.`);
        }
        const message = `"${showName(name)}" must be one of ${listed} in the matrix, but got "${unknown}"`;
        return report(message, didYouMean(unknown, labels));
      }
      if (wanted.length > 0) kept = kept.filter((point) => matched.includes(point));
    }
    axes.push(kept);
  }

  if (axes.reduce((count, axis) => count * axis.length, 1) > LIMITS.matrixCells) {
    return report(`the matrix is over the limit of ${showCount(LIMITS.matrixCells)} cells`);
  }
  return combine(axes).map((points) => ({
    node,
    label: cellLabel(points),
    labels: new Map(points.map(({ name, label }) => [nameKey(name), label])),
    settings: points.map(({ name, value }): Setting => ({ name, path: [], value, at })),
  }));
}

/** A reference to a list expands to its items. */
function spread(written: Raw, filled: Raw | undefined): Raw[] {
  if (!filled) return [];
  return written.kind === "template" ? itemsOf(filled) : [filled];
}

function typedLabels(name: string, labels: ReadonlySet<string>, context: Context): string[] {
  const typed = context.layers.all(nameKey(name)).filter(({ source }) => source === "cli");
  const value = mergeRepeatedFlags(typed, { type: "list" })[0]?.setting.value;
  if (!value) return [];
  return itemsOf(value).flatMap((item) => {
    const label = labelOf(item, -1);
    return item.kind !== "text" || labels.has(label) ? [label] : item.text.split(",").map(escapeLabel);
  });
}

function findPoint(points: readonly Point[], wanted: string): Point | undefined {
  const folded = wanted.toLowerCase();
  const asBoolean = parseBoolean(wanted);
  return (
    points.find(({ label }) => label === wanted) ??
    points.find(({ label }) => label.toLowerCase() === folded) ??
    points.find(({ label, value }) => isBoolean(value) && parseBoolean(label) === asBoolean)
  );
}

function combine(axes: readonly Point[][]): Point[][] {
  let combinations: Point[][] = [[]];
  for (const axis of axes) {
    combinations = combinations.flatMap((points) => axis.map((point) => [...points, point]));
  }
  return combinations;
}
