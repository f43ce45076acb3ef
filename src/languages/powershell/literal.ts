import { parsePowerShellNumber, readIntegerLiteral } from "../../model/powershell-number.ts";
import { POWERSHELL_CONSTANTS, parseNumber, type Raw, rawLiteral, rawText } from "../../model/value.ts";
import { isMark, splitAt, type Token, withoutLineEnds } from "./tokens.ts";

interface LiteralOptions {
  /** `1.10` and `007` keep their text, as in every values file. */
  keepsNumberText?: boolean;
}

/** The value of an expression that is plain data, and undefined for code. */
export function readLiteral(written: readonly Token[], options: LiteralOptions = {}): Raw | undefined {
  const tokens = withoutLineEnds(written);
  const pieces = splitAt(tokens, ",");
  // A leading comma makes an array of one.
  if (pieces.length === 2 && pieces[0]?.length === 0) return listOf(pieces.slice(1), options);
  if (pieces.length > 1) return listOf(pieces, options);
  const [token] = tokens;
  if (!token || tokens.length > 1) return undefined;
  switch (token.kind) {
    case "variable":
      return POWERSHELL_CONSTANTS.get(`$${token.name.toLowerCase()}`);
    case "quoted":
      return token.parts.every((part) => typeof part === "string")
        ? rawText(token.parts.join(""))
        : undefined;
    case "word":
      return numberOf(token.text, options);
    case "group":
      if (token.open === "@(") return arrayOf(token.tokens, options);
      if (token.open === "@{") return tableOf(token.tokens, options);
      return token.open === "(" ? readLiteral(token.tokens, options) : undefined;
    default:
      return undefined;
  }
}

export function textOf(tokens: readonly Token[] | undefined): string | undefined {
  const raw = tokens && readLiteral(tokens);
  return raw?.kind === "text" ? raw.text : undefined;
}

function numberOf(word: string, { keepsNumberText }: LiteralOptions): Raw | undefined {
  if (keepsNumberText && parseNumber(word) !== undefined) return rawLiteral(word);
  const integer = keepsNumberText ? readIntegerLiteral(word) : undefined;
  if (integer !== undefined) return rawLiteral(integer);
  const number = parsePowerShellNumber(word);
  if (number === undefined) return undefined;
  const text = String(number);
  // `1.0` prints as 1, but is no integer.
  return word.includes(".") && !/b$/i.test(word) ? { kind: "text", text, typed: "number" } : rawLiteral(text);
}

function listOf(pieces: readonly Token[][], options: LiteralOptions): Raw | undefined {
  const items = pieces.map((piece) => readLiteral(piece, options));
  return items.every((item) => item !== undefined) ? { kind: "list", items } : undefined;
}

function arrayOf(tokens: readonly Token[], options: LiteralOptions): Raw | undefined {
  const list = listOf(statementsOf(tokens), options);
  if (list?.kind !== "list") return undefined;
  return { kind: "list", items: list.items.flatMap((item) => (item.kind === "list" ? item.items : [item])) };
}

function tableOf(tokens: readonly Token[], options: LiteralOptions): Raw | undefined {
  const entries: [string, Raw][] = [];
  for (const [key, equals, ...rest] of statementsOf(tokens)) {
    const name = keyOf(key);
    const value = readLiteral(rest, options);
    if (name === undefined || !isMark(equals, "=") || !value) return undefined;
    entries.push([name, value]);
  }
  return { kind: "object", entries };
}

export function keyOf(token: Token | undefined): string | undefined {
  return token?.kind === "word" ? token.text : token && textOf([token]);
}

export function statementsOf(tokens: readonly Token[]): Token[][] {
  let continues = false;
  const joined = tokens.filter((token) => {
    if (isMark(token, "\n")) return !continues;
    continues = isMark(token, ",", "=");
    return true;
  });
  return splitAt(joined, "\n", ";").filter((statement) => statement.length > 0);
}
