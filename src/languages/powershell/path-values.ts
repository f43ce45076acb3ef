import { posix } from "node:path";
import { isGroup, isMark, splitAt, type Token, withoutLineEnds, wordOf } from "./tokens.ts";

/** Every text that an expression may hold, or that a list holds. Undefined if known only at run time. */
export type Texts = string[] | undefined;

/** The texts of variables, by `variableKey`. */
export type Known = Map<string, Texts>;

const OWN_PATH = /^\.mycommand\.(path|definition|source)$/;
const PATH_PROPERTIES = /^(\.(path|providerpath|fullname|parent|directory|directoryname))+$/;
const KEEPS_PATH = /^(resolve-path|convert-path|get-item|get-content|gc|cat|type)$/;
const LONGEST_PATH = 4096;
const MOST_TEXTS = 32;

export function variableKey(name: string): string {
  return name.toLowerCase().replace(/^(script|global|local):/, "");
}

export function union(all: readonly Texts[]): Texts {
  const texts = [...new Set(all.flatMap((each) => each ?? []))];
  return all.includes(undefined) || texts.length > MOST_TEXTS ? undefined : texts;
}

/** Tokens that touch are one argument: `$PSScriptRoot/tools.ps1`. Each item of a list is one too. */
export function splitArguments(tokens: readonly Token[]): Token[][] {
  const found: Token[][] = [];
  for (const token of tokens.filter((each) => !isMark(each, ","))) {
    const last = found.at(-1);
    if (last?.at(-1)?.end === token.start) last.push(token);
    else found.push([token]);
  }
  return found;
}

/** Evaluates the expressions and commands that scripts build paths with. Paths have forward slashes. */
export function evaluate(tokens: readonly Token[], known: Known): Texts {
  if (tokens.some((token) => isMark(token, "|"))) return undefined;
  if (wordOf(tokens[0]) !== "") return evaluateCommand(tokens, known);
  const items = splitAt(tokens, ",", "\n").filter((item) => item.length > 0);
  return union(items.map((item) => evaluateSum(item, known)));
}

export function evaluateArgument(pieces: readonly (Token | string)[], known: Known): Texts {
  const [first, second] = pieces;
  if (typeof first === "object" && typeof second === "object" && pieces.length === 2) {
    const member = wordOf(second);
    const isInvocation = first.kind === "variable" && variableKey(first.name) === "myinvocation";
    if (isInvocation && OWN_PATH.test(member)) return known.get("pscommandpath");
    if (PATH_PROPERTIES.test(member)) {
      const levels = member.match(/parent|directory/g)?.length ?? 0;
      return evaluatePiece(first, known)?.map((path) => path + "/..".repeat(levels));
    }
    if (isGroup(first, "(")) return undefined;
  }
  return combine(
    pieces.map((piece) => evaluatePiece(piece, known)),
    "",
  );
}

function evaluateSum(tokens: readonly Token[], known: Known): Texts {
  const [, type, , method, list] = tokens;
  if (tokens.length === 5 && /^(system\.)?io\.path$/.test(wordOf(type)) && isGroup(list, "(")) {
    const operands = splitAt(withoutLineEnds(list.tokens), ",").map((item) => evaluate(item, known));
    return /^::(combine|join|getfullpath)$/.test(wordOf(method)) ? combine(operands, "/") : undefined;
  }
  const parts = splitArguments(tokens);
  if (parts.some(([first], index) => index % 2 === 1 && wordOf(first) !== "+")) return undefined;
  const terms = parts.filter((_, index) => index % 2 === 0);
  return combine(
    terms.map((term) => evaluateArgument(term, known)),
    "",
  );
}

function evaluateCommand([name, ...tokens]: readonly Token[], known: Known): Texts {
  const command = wordOf(name);
  const operands: Texts[] = [];
  const options: string[] = [];
  let previous = "";
  for (const argument of splitArguments(withoutLineEnds(tokens))) {
    const word = wordOf(argument[0]);
    if (word.startsWith("-")) options.push(word);
    else if (/^-(literal)?path$/.test(previous)) operands.unshift(evaluateArgument(argument, known));
    else operands.push(evaluateArgument(argument, known));
    previous = word;
  }
  if (command === "join-path") return combine(operands, "/");
  if (KEEPS_PATH.test(command)) return operands[0];
  const wantsParent = options.every((option) => /^-(parent|path|literalpath|resolve)$/.test(option));
  if (command !== "split-path" || !wantsParent) return undefined;
  return operands[0]?.map((path) => posix.dirname(path));
}

function evaluatePiece(piece: Token | string, known: Known): Texts {
  if (typeof piece === "string") return [piece];
  if (piece.kind === "variable") return known.get(variableKey(piece.name));
  if (piece.kind === "quoted") return evaluateArgument(piece.parts, known);
  if (piece.kind !== "group") return [piece.text];
  return piece.open.endsWith("(") ? evaluate(piece.tokens, known) : undefined;
}

function combine(operands: readonly Texts[], separator: string): Texts {
  const [first, ...others] = operands.length > 0 ? operands : [[""]];
  const texts = others.reduce<Texts>((starts, ends) => {
    if (!starts || !ends || starts.length * ends.length > MOST_TEXTS) return undefined;
    return starts.flatMap((start) => ends.map((end) => start + separator + end));
  }, first);
  if (texts?.some((text) => text.length > LONGEST_PATH || text.includes("\0"))) return undefined;
  return texts?.map((text) => text.replaceAll("\\", "/"));
}
