import { RAW_NULL, type Raw, rawLiteral, rawText } from "../../model/value.ts";
import { isMark, splitAt, type Token, withoutLineEnds } from "./tokens.ts";

const CONSTANTS = new Map<string, Raw>([
  ["true", rawLiteral("true")],
  ["false", rawLiteral("false")],
  ["null", RAW_NULL],
]);
const NUMBER = /^([+-]?)(0x[\da-f]{1,7}|\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)[ld]?(?:([kmgtp])b)?$/i;

/** The value of an expression that is plain data, and undefined for code. */
export function literalOf(written: readonly Token[]): Raw | undefined {
  const tokens = withoutLineEnds(written);
  const pieces = splitAt(tokens, ",");
  if (pieces.length > 1) return listOf(pieces);
  const [token] = tokens;
  if (!token || tokens.length > 1) return undefined;
  switch (token.kind) {
    case "variable":
      return CONSTANTS.get(token.name.toLowerCase());
    case "quoted":
      return token.parts.every((part) => typeof part === "string")
        ? rawText(token.parts.join(""))
        : undefined;
    case "word":
      return numberOf(token.text);
    case "group":
      if (token.open === "@(") return arrayOf(token.tokens);
      if (token.open === "@{") return tableOf(token.tokens);
      return token.open === "(" ? literalOf(token.tokens) : undefined;
    default:
      return undefined;
  }
}

export function textOf(tokens: readonly Token[] | undefined): string | undefined {
  const raw = tokens && literalOf(tokens);
  return raw?.kind === "text" ? raw.text : undefined;
}

function numberOf(word: string): Raw | undefined {
  const [, sign, digits, unit] = NUMBER.exec(word) ?? [];
  if (digits === undefined) return undefined;
  const size = Number(digits) * 1024 ** (unit ? "kmgtp".indexOf(unit.toLowerCase()) + 1 : 0);
  if (size > Number.MAX_SAFE_INTEGER) return undefined;
  const text = String(sign === "-" ? -size : size);
  // `1.0` prints as 1, but is no integer.
  return digits.includes(".") && !unit ? { kind: "text", text, typed: "number" } : rawLiteral(text);
}

function listOf(pieces: readonly Token[][]): Raw | undefined {
  const items = pieces.map(literalOf);
  return items.every((item) => item !== undefined) ? { kind: "list", items } : undefined;
}

function arrayOf(tokens: readonly Token[]): Raw | undefined {
  const list = listOf(statementsOf(tokens));
  if (list?.kind !== "list") return undefined;
  return { kind: "list", items: list.items.flatMap((item) => (item.kind === "list" ? item.items : [item])) };
}

function tableOf(tokens: readonly Token[]): Raw | undefined {
  const entries: [string, Raw][] = [];
  for (const [key, equals, ...rest] of statementsOf(tokens)) {
    const name = key?.kind === "word" ? key.text : key && textOf([key]);
    const value = literalOf(rest);
    if (name === undefined || !isMark(equals, "=") || !value) return undefined;
    entries.push([name, value]);
  }
  return { kind: "object", entries };
}

function statementsOf(tokens: readonly Token[]): Token[][] {
  let continues = false;
  const joined = tokens.filter((token) => {
    if (isMark(token, "\n")) return !continues;
    continues = isMark(token, ",", "=");
    return true;
  });
  return splitAt(joined, "\n", ";").filter((statement) => statement.length > 0);
}
