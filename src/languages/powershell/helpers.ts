import { dirname, isAbsolute, join, resolve } from "node:path";
import type { ScriptSource } from "../language.ts";
import { scan } from "./scan.ts";
import { isMark, type Token, wordOf } from "./tokens.ts";
import { isAssigned, type Spot, walk } from "./walk.ts";

/** Variables whose text is known, by name in lower case. */
type Known = Map<string, string | undefined>;

const SCRIPT_FILE = /\.ps[md]?1$/i;
const OWN_PATH = /^\.mycommand\.(path|definition|source)$/;
const LONGEST_PATH = 4096;
/** No statement that names a path has more, and looking no further keeps the time linear. */
const MOST_TOKENS = 40;

/** The files that a script dot-sources, calls or imports by a path that its text settles, and theirs. */
export function helpersOf(tokens: readonly Token[], source: ScriptSource): string[] {
  const files = new Map([[source.path, tokens]]);
  const asked = new Set([source.path]);
  for (const [file, own] of files) {
    for (const path of pathsIn(own, file, source.root).flatMap(candidates)) {
      if (asked.has(path)) continue;
      asked.add(path);
      const text = source.readHelper(path);
      if (text !== undefined) files.set(path, scan(text).tokens);
    }
  }
  return [...files.keys()].slice(1);
}

/** A module may be named by its folder, or without its extension. */
function candidates(path: string): string[] {
  if (SCRIPT_FILE.test(path)) return [path];
  const inFolder = join(path, path.slice(dirname(path).length));
  return [path, inFolder].flatMap((stem) => [`${stem}.psd1`, `${stem}.psm1`]);
}

function pathsIn(tokens: readonly Token[], file: string, root: string): string[] {
  const folder = dirname(file);
  const known: Known = new Map(Object.entries({ psscriptroot: folder, pscommandpath: file }));
  const paths: string[] = [];

  walk(tokens, (spot) => {
    const { token, siblings, index } = spot;
    const word = wordOf(token);
    if (token.kind === "variable" && isAssigned(spot)) {
      known.set(variableKey(token.name), evaluate(restOf(spot).slice(1), known));
    } else if (word === "." || isMark(token, "&")) {
      const path = argumentText(argumentsOf(restOf(spot))[0], known);
      if (path && SCRIPT_FILE.test(path)) paths.push(resolve(root, path));
    } else if (word === "import-module" || (word === "module" && wordOf(siblings[index - 1]) === "using")) {
      const path = argumentText(operandsOf(restOf(spot))[0], known);
      if (path && (isAbsolute(path) || path.startsWith("."))) {
        paths.push(resolve(word === "module" ? folder : root, path));
      }
    } else if (word === "rootmodule" && isAssigned(spot)) {
      const path = evaluate(restOf(spot).slice(1), known);
      if (path) paths.push(resolve(folder, path));
    }
  });
  return paths;
}

function variableKey(name: string): string {
  return name.toLowerCase().replace(/^(script|global|local):/, "");
}

function restOf({ siblings, index }: Spot): Token[] {
  const tokens = siblings.slice(index + 1, index + MOST_TOKENS);
  const end = tokens.findIndex((token) => isMark(token, "\n", ";", "|", "&"));
  return end < 0 ? tokens : tokens.slice(0, end);
}

/** Tokens that touch are one argument: `$PSScriptRoot/tools.ps1`. */
function argumentsOf(tokens: readonly Token[]): Token[][] {
  const found: Token[][] = [];
  for (const token of tokens) {
    const last = found.at(-1);
    if (last?.at(-1)?.end === token.start) last.push(token);
    else found.push([token]);
  }
  return found;
}

function operandsOf(tokens: readonly Token[]): Token[][] {
  return argumentsOf(tokens).filter(([first]) => !wordOf(first).startsWith("-"));
}

function evaluate(tokens: readonly Token[], known: Known): string | undefined {
  const command = wordOf(tokens[0]);
  if (command === "") return argumentsOf(tokens).length === 1 ? argumentText(tokens, known) : undefined;
  const operands = operandsOf(tokens.slice(1)).map((operand) => argumentText(operand, known));
  const [first] = operands;
  if (!first || !operands.every((operand) => operand !== undefined)) return undefined;
  if (command === "join-path") return operands.join("/");
  if (command === "resolve-path" || command === "convert-path") return first;
  const wantsParent = tokens.every((token) => !/^-(?!parent$|path$)/.test(wordOf(token)));
  return command === "split-path" && wantsParent ? dirname(first) : undefined;
}

function argumentText(pieces: readonly (Token | string)[] | undefined, known: Known): string | undefined {
  const [first, second] = pieces ?? [];
  if (typeof first === "object" && typeof second === "object" && first.kind === "variable") {
    const isOwnPath = variableKey(first.name) === "myinvocation" && OWN_PATH.test(wordOf(second));
    if (isOwnPath) return known.get("pscommandpath");
  }
  const texts = pieces?.map((piece) => pieceText(piece, known));
  if (!texts?.every((text) => text !== undefined)) return undefined;
  const text = texts.join("").replaceAll("\\", "/");
  return text.length > LONGEST_PATH || text.includes("\0") ? undefined : text;
}

function pieceText(piece: Token | string, known: Known): string | undefined {
  if (typeof piece === "string") return piece;
  if (piece.kind === "variable") return known.get(variableKey(piece.name));
  if (piece.kind === "quoted") return argumentText(piece.parts, known);
  return piece.kind === "group" ? evaluate(piece.tokens, known) : piece.text;
}
