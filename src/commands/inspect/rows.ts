// The two-column layout of `--list` and of the short help.
import type { Style } from "../../report/style.ts";
import { columnWidth, keepStart, pad, widthOf, wrap } from "../../report/text.ts";
import { firstLine } from "../../report/values.ts";
import { firstSentence } from "../../util/text.ts";

/** One line of a list: a step or group, or a parameter. */
export interface Row {
  name: string;
  description: string;
  notes: string[];
}

export function widestName({ width }: Style): number {
  return Math.min(40, Math.floor(width / 2));
}

/** The first sentence of a description, without the "This script" that opens so many. */
export function shortDescription(text: string | undefined): string {
  return firstSentence(firstLine(text)).replace(
    /^This script (?:will |(?=(?!is |has |was )[a-z]+s ))([a-z])/,
    (_, letter: string) => letter.toUpperCase(),
  );
}

/** Lays rows out in two aligned columns. Text that does not fit the terminal is cut, not wrapped. */
export function rowLines(rows: readonly Row[], style: Style): string[] {
  const names = rows.map(({ name }) => name);
  const nameWidth = columnWidth(names, widestName(style));
  return rows.flatMap((row) => {
    const text = fitText(row, style.width - nameWidth - 2, style);
    if (!text) return [style.bold(row.name)];
    if (widthOf(row.name) <= nameWidth) return [`${style.bold(pad(row.name, nameWidth))}  ${text}`];
    return [style.bold(row.name), `${" ".repeat(nameWidth)}  ${text}`];
  });
}

/** If both are long, the description gets a little more than half, unless that would leave only `(requires…)`. */
function fitText({ description, notes }: Row, width: number, style: Style): string {
  if (notes.length === 0) return cutAtWord(description, width);
  const allNotes = notes.join("; ");
  const opening = allNotes.split(" ", 2).join(" ");
  const share = Math.min(Math.ceil(width * 0.55), width - widthOf(` (${opening}…)`));
  const room = Math.max(width - widthOf(` (${allNotes})`), share, Math.ceil(width * 0.3));
  const lead = description && `${cutAtWord(description, room)} `;
  return lead + style.dim(`(${cutAtWord(allNotes, width - widthOf(lead) - 2)})`);
}

function cutAtWord(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const [start = ""] = wrap(text, width - 1);
  return keepStart(`${start.replace(/[,;.]$| and( \d+)?$|; \w+$/, "")}…`, width);
}
