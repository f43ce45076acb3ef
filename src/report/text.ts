import stringWidth from "fast-string-width";
import { escapeUnit } from "../util/text.ts";

/** ASCII, and the ellipsis that marks cut text. The library for other characters is slow to load. */
const ONE_COLUMN_EACH = /^[ -~…]*$/;

export function widthOf(text: string): number {
  return ONE_COLUMN_EACH.test(text) ? text.length : stringWidth(text);
}

export function pad(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

/** The width of a column. A cell past `most` overflows, instead of widening every row. */
export function columnWidth(cells: readonly string[], most: number): number {
  return cells.reduce((widest, cell) => {
    const width = widthOf(cell);
    return width > most ? widest : Math.max(widest, width);
  }, 0);
}

/** Escapes a user's text for one line of a terminal, so that it cannot move the cursor or start a new line. */
export function oneLine(text: string): string {
  return text.replace(/[^ -~\xa0-\u2027\u202a-\uffff]/g, (character) => {
    if (character === "\n") return "\\n";
    if (character === "\t") return "\\t";
    return escapeUnit(character);
  });
}

/** Breaks text at spaces into lines of at most `width`. A longer word breaks only after a comma, as in JSON. */
export function wrap(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines: string[] = [];
  let line = "";
  for (const word of text.split(" ")) {
    for (const [index, piece] of (widthOf(word) > width ? word.split(/(?<=,)/) : [word]).entries()) {
      const joined = line && index === 0 ? `${line} ${piece}` : line + piece;
      const isFull = line !== "" && widthOf(joined) > width;
      if (isFull) lines.push(line);
      line = isFull ? piece : joined;
    }
  }
  return [...lines, line];
}

/** Wraps a command at `width` with line continuations, so that a shell still reads it as one. */
export function wrapCommand(lead: string, words: readonly string[], width: number): string[] {
  const margin = " ".repeat(widthOf(lead) + 2);
  const lines: string[] = [];
  let line = lead + (words[0] ?? "");
  for (const [index, word] of words.slice(1).entries()) {
    const room = index === words.length - 2 ? width : width - " \\".length;
    const isFull = width !== Number.POSITIVE_INFINITY && widthOf(`${line} ${word}`) > room;
    if (isFull) lines.push(`${line} \\`);
    line = isFull ? margin + word : `${line} ${word}`;
  }
  return [...lines, line];
}

const NARROWEST_COLUMN = 24;

/** A hanging indent: `text` is wrapped beside `lead`, or below it at `margin` if there is too little room. */
export function hangingIndent(lead: string, text: string, width: number, margin = 6): string[] {
  if (!text) return [lead.trimEnd()];
  const indent = widthOf(lead);
  if (width - indent < Math.min(NARROWEST_COLUMN, widthOf(text))) {
    return [lead.trimEnd(), ...wrap(text, width - margin).map((line) => " ".repeat(margin) + line)];
  }
  return wrap(text, width - indent).map((line, index) => (index === 0 ? lead : " ".repeat(indent)) + line);
}

/** Text without colours, cut to a width. */
export function keepStart(text: string, width: number): string {
  return widthOf(text) <= width ? text : `${charactersThatFit([...text], width - 1).join("")}…`;
}

export function keepEnd(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const backwards = charactersThatFit([...text].reverse(), width - 1);
  return `…${backwards.reverse().join("")}`;
}

/** For ids, which tend to differ at either end. */
export function keepBothEnds(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const start = charactersThatFit([...text], Math.floor(width / 2)).join("");
  return start + keepEnd(text, width - widthOf(start));
}

function charactersThatFit(characters: readonly string[], width: number): string[] {
  let used = 0;
  const firstOver = characters.findIndex((character) => {
    used += widthOf(character);
    return used > width;
  });
  return firstOver === -1 ? [...characters] : characters.slice(0, firstOver);
}
