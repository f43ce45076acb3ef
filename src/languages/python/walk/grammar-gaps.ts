const LONGEST_BRACKETED = 2000;
const WITH_BRACKET = /^[ \t]*(?:async )?with \(/gm;
const TYPE_PARAMETERS = /^[ \t]*(?:type|class|def|async def) +[\p{L}\p{N}_]+ *\[/gmu;
const STRING_COMMENT_OR_BRACKET = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|#.*|[()[\]]/g;

/**
 * Respells the valid Python that the grammar refuses. Every offset stays as it was, and text is read
 * from the original, so a change that falls in a string or a comment does no harm.
 */
export function respelled(text: string): string {
  return withPlainTypeParameters(withoutBracketedWith(text))
    .replace(/\byield(?=[ \t]*([)#;\n]|$))/g, "yielD")
    .replace(/\bprint(?=[ \t]*[=,)\]])/g, "prinT")
    .replace(/(?<![\w.])(\d+)\.(?![\w.])/g, (_, digits) => `${digits}0`)
    .replace(/(?<=\bas )(\([\w, ]*\)|\w+\.[\w.]+)(?= *[:,])/g, (target) => "_".repeat(target.length))
    .replace(/^[ \t]*case .*/gm, (line) => line.replace(/\b\(\)/g, "  ").replace(/\(\)|\[\]/g, "_ "));
}

/** From Python 3.13 type parameters may have defaults, so each list becomes a plain `[T]`. */
function withPlainTypeParameters(text: string): string {
  const pieces: string[] = [];
  let done = 0;
  for (const match of text.matchAll(TYPE_PARAMETERS)) {
    const open = match.index + match[0].length - 1;
    const list = open > done ? bracketed(text.slice(open, open + LONGEST_BRACKETED)) : undefined;
    if (list === undefined) continue;
    const blank = list.slice(1, -1).replace(/[^\n]/g, " ");
    pieces.push(text.slice(done, open), `[${blank.replace(" ", "T")}]`);
    done = open + list.length;
  }
  return pieces.join("") + text.slice(done);
}

/** `with (a, b):` loses its brackets, and the one in `with (a / b).open():` gets a sign before it. */
function withoutBracketedWith(text: string): string {
  const pieces: string[] = [];
  let done = 0;
  for (const match of text.matchAll(WITH_BRACKET)) {
    const open = match.index + match[0].length - 1;
    const inside = open > done ? bracketed(text.slice(open, open + LONGEST_BRACKETED)) : undefined;
    if (inside === undefined) continue;
    const holdsItems = text[open + inside.length] === ":";
    pieces.push(text.slice(done, open - 1), holdsItems ? `  ${onOneLine(inside.slice(1, -1))} ` : "+");
    done = holdsItems ? open + inside.length : open;
  }
  return pieces.join("") + text.slice(done);
}

/** From the opening bracket that `text` starts with, to the one that closes it. */
function bracketed(text: string): string | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(STRING_COMMENT_OR_BRACKET)) {
    if (token === "(" || token === "[") depth++;
    if ((token === ")" || token === "]") && --depth === 0) return text.slice(0, index + 1);
  }
  return undefined;
}

function onOneLine(code: string): string {
  const blanked = (token: string): string => (token.startsWith("#") ? " ".repeat(token.length) : token);
  return code.replace(STRING_COMMENT_OR_BRACKET, blanked).replace(/\\?\n/g, (end) => " ".repeat(end.length));
}
