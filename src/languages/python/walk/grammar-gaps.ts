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
  return replaceBracketed(text, TYPE_PARAMETERS, (head, list) => {
    const blank = list.slice(1, -1).replace(/[^\n]/g, " ");
    return `${head}[${blank.replace(" ", "T")}]`;
  });
}

/** `with (a, b):` loses its brackets, and the one in `with (a / b).open():` gets a sign before it. */
function withoutBracketedWith(text: string): string {
  return replaceBracketed(text, WITH_BRACKET, (head, list, next) =>
    next === ":" ? `${head} ${onOneLine(list.slice(1, -1))} ` : `${head.slice(0, -1)}+${list}`,
  );
}

/** Replaces each match of a pattern that ends with an opening bracket, together with all up to the closing one. */
function replaceBracketed(
  text: string,
  opening: RegExp,
  replace: (head: string, list: string, next: string | undefined) => string,
): string {
  const pieces: string[] = [];
  let done = 0;
  for (const { 0: match, index } of text.matchAll(opening)) {
    const open = index + match.length - 1;
    const list = index >= done ? bracketed(text.slice(open, open + LONGEST_BRACKETED)) : undefined;
    if (list === undefined) continue;
    pieces.push(text.slice(done, index), replace(match.slice(0, -1), list, text[open + list.length]));
    done = open + list.length;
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
