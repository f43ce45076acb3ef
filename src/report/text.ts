import stringWidth from "fast-string-width";

const PLAIN_ASCII = /^[ -~]*$/;

export function widthOf(text: string): number {
  return PLAIN_ASCII.test(text) ? text.length : stringWidth(text);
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

/** A user's text for one line of a terminal: no character in it can move the cursor or start a line. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) => {
    if (character === "\n") return "\\n";
    if (character === "\t") return "\\t";
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** Breaks text at spaces into lines of at most `width`. A longer word stays whole. */
export function wrap(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines: string[] = [];
  let line = "";
  for (const word of text.split(" ")) {
    if (line && widthOf(line) + 1 + widthOf(word) > width) {
      lines.push(line);
      line = word;
    } else {
      line = line ? `${line} ${word}` : word;
    }
  }
  return [...lines, line];
}

const NARROWEST_COLUMN = 24;

/** `lead` and then `text`, wrapped beside it, or beneath it at `margin` where too little room is left. */
export function hang(lead: string, text: string, width: number, margin = 6): string[] {
  if (!text) return [lead.trimEnd()];
  const indent = widthOf(lead);
  if (width - indent < Math.min(NARROWEST_COLUMN, widthOf(text))) {
    return [lead.trimEnd(), ...wrap(text, width - margin).map((line) => " ".repeat(margin) + line)];
  }
  return wrap(text, width - indent).map((line, index) => (index === 0 ? lead : " ".repeat(indent)) + line);
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

const ITEMS_NAMED = 4;

export function listSome(items: readonly string[]): string {
  const named = items.slice(0, ITEMS_NAMED).join(", ");
  return items.length > ITEMS_NAMED ? `${named} and ${items.length - ITEMS_NAMED} more` : named;
}

/** Text without colours, cut to a width. */
export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let start = "";
  for (const character of text) {
    if (widthOf(start + character) >= width) break;
    start += character;
  }
  return `${start}…`;
}
