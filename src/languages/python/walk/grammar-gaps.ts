const LONGEST_WITH = 2000;
const WITH_BRACKET = /^[ \t]*(?:async )?with \(/gm;
/** From Python 3.13 these may have defaults. Three levels of brackets are matched. */
const TYPE_PARAMETERS =
  /^([ \t]*(?:type|class|def|async def) \w+)\[((?:[^[\]]|\[(?:[^[\]]|\[[^[\]]*\])*\]){1,500})\]/gm;
const STRING_COMMENT_OR_BRACKET = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|#.*|[()]/g;

/**
 * Respells the valid Python that the grammar refuses. Every offset stays as it was, and text is read
 * from the original, so a change that falls in a string or a comment does no harm.
 */
export function respelled(text: string): string {
  return withoutBracketedWith(text)
    .replace(TYPE_PARAMETERS, (_, head, list) => `${head}[${list.replace(/[^\n]/g, " ").replace(" ", "T")}]`)
    .replace(/\byield(?=[ \t]*([)#;\n]|$))/g, "yielD")
    .replace(/\bprint(?=[ \t]*[=,)\]])/g, "prinT")
    .replace(/(?<![\w.])(\d+)\.(?![\w.])/g, (_, digits) => `${digits}0`)
    .replace(/(?<=\bas )(\([\w, ]*\)|\w+\.[\w.]+)(?= *[:,])/g, (target) => "_".repeat(target.length))
    .replace(/^[ \t]*case .*/gm, (line) => line.replace(/\b\(\)/g, "  ").replace(/\(\)|\[\]/g, "_ "));
}

/** `with (a, b):` loses its brackets, and the one in `with (a / b).open():` gets a sign before it. */
function withoutBracketedWith(text: string): string {
  const pieces: string[] = [];
  let done = 0;
  for (const match of text.matchAll(WITH_BRACKET)) {
    const open = match.index + match[0].length - 1;
    const inside = open > done ? bracketed(text.slice(open, open + LONGEST_WITH)) : undefined;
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
    if (token === "(") depth++;
    if (token === ")" && --depth === 0) return text.slice(0, index + 1);
  }
  return undefined;
}

function onOneLine(code: string): string {
  const blanked = (token: string): string => (token.startsWith("#") ? " ".repeat(token.length) : token);
  return code.replace(STRING_COMMENT_OR_BRACKET, blanked).replace(/\\?\n/g, (end) => " ".repeat(end.length));
}
