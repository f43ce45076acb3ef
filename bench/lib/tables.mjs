/**
 * A target bounds a figure of one command, or with `against` its ratio to that of another.
 * @typedef {{ of: string, against?: string, figure?: "ms" | "mb", atMost: number }} Target
 */

const UNITS = { ms: "ms", mb: "MB" };

function whole(number) {
  return Math.round(number).toLocaleString("en-US");
}

function times(ratio) {
  return `${ratio.toFixed(ratio < 0.1 ? 3 : 2)} ×`;
}

function table(header, rows) {
  const lines = [header, header.map(() => "---"), ...rows];
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** A target whose commands were left out has no verdict. */
export function verdictsOf({ row, figures }) {
  return row.targets.flatMap(({ of, against, figure = "ms", atMost }) => {
    if (!figures.has(of) || (against && !figures.has(against))) return [];
    const value = figures.get(of)[figure] / (against ? figures.get(against)[figure] : 1);
    const unit = against ? "×" : UNITS[figure];
    const what = `${figure === "mb" ? "memory of " : ""}${of}${against ? ` against ${against}` : ""}`;
    const measured = against ? times(value) : `${whole(value)} ${unit}`;
    return { what, measured, limit: `${atMost} ${unit}`, holds: value <= atMost };
  });
}

function targetsTable(result) {
  const rows = verdictsOf(result).map(({ what, measured, limit, holds }) => [
    what,
    measured,
    limit,
    holds ? "yes" : "**no**",
  ]);
  return table(["target", "measured", "at most", "holds"], rows);
}

/** Each command's figures, and its time as a multiple of the row's first command's. */
function figuresTable({ row, figures }) {
  const [first] = figures.values();
  const rows = [...figures].map(([name, { ms, fastestMs, slowestMs, cpuMs, mb, runs }]) => [
    name,
    whole(ms),
    times(ms / first.ms),
    `${whole(fastestMs)}–${whole(slowestMs)}`,
    whole(cpuMs),
    whole(mb),
    runs,
  ]);
  return table([row.title, "median ms", "ratio", "range ms", "CPU ms", "peak MB", "runs"], rows);
}

export function tablesOf(result) {
  const hasVerdicts = verdictsOf(result).length > 0;
  return [figuresTable(result), ...(hasVerdicts ? [targetsTable(result)] : [])].join("\n\n");
}
