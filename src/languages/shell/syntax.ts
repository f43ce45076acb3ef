import {
  type Assignment,
  type Command,
  forEachChild,
  type ParameterExpansionPart,
  type SimpleExpansionPart,
  type SyntaxNode,
  type Word,
  type WordPart,
} from "unbash";
import { locator, type Place } from "../../model/problem.ts";

export type Expansion = SimpleExpansionPart | ParameterExpansionPart;

export function isExpansion(node: SyntaxNode | undefined): node is Expansion {
  return node?.type === "SimpleExpansion" || node?.type === "ParameterExpansion";
}

export function nameOf(expansion: Expansion): string {
  return expansion.type === "SimpleExpansion" ? expansion.text.slice(1) : expansion.parameter;
}

/** A word's parts, with double quotes opened. */
export function partsOf(word: Word): WordPart[] {
  if (!word.parts)
    return [{ type: "Literal", pos: word.pos, end: word.end, text: word.text, value: word.value }];
  const parts: WordPart[] = [];
  for (const part of word.parts) {
    if (part.type !== "DoubleQuoted" && part.type !== "LocaleString") parts.push(part);
    else for (const child of part.parts) parts.push(child);
  }
  return parts;
}

export function literalPart(part: WordPart): string | undefined {
  return "value" in part ? part.value : undefined;
}

/** The text of a word in which nothing is expanded. Glob characters stay as they are. */
export function literalOf(word: Word | undefined): string | undefined {
  if (!word) return undefined;
  const texts = partsOf(word).map(literalPart);
  return texts.includes(undefined) ? undefined : texts.join("");
}

/** The expansion that is all of a word, as in `"$X"`. */
export function soleExpansion(word: Word | undefined): Expansion | undefined {
  const [first, ...others] = word ? partsOf(word) : [];
  return others.length === 0 && isExpansion(first) ? first : undefined;
}

/** The `d` of `${X:-d}` and `${X:=d}`. */
export function fallbackOf(expansion: Expansion | undefined): Word | undefined {
  const operation = expansion?.type === "ParameterExpansion" ? expansion.operation : undefined;
  return operation?.type === "Default" && /[-=]$/.test(operation.operator) ? operation.operand : undefined;
}

/** Whether a word is `"$@"`, or one of the ways to write it for old shells. */
export function isAllArguments(word: Word | undefined): boolean {
  return /^"?(\$[@*]|\$\{[@*](:?-)?\}|\$\{[1@]:?\+"\$@"\})"?$/.test(word?.text ?? "");
}

export function wordsOf(command: Command): Word[] {
  return command.args.filter((argument) => argument.type === "Word");
}

/** The assignments that outlast a command: `X=1`, `export X=1`, but not `X=1 make`. */
export function assignmentsOf(command: Command): Assignment[] {
  return (command.name ? command.args : command.prefix).filter((node) => node.type === "Assignment");
}

/** The one command that a list or statement holds, or the node itself. */
export function unwrapped(node: SyntaxNode): SyntaxNode {
  if (node.type === "Statement" || node.type === "Redirected") return unwrapped(node.command);
  if (node.type === "BraceGroup") return unwrapped(node.body);
  const only = node.type === "CompoundList" && node.commands.length === 1 ? node.commands[0] : undefined;
  return only ? unwrapped(only) : node;
}

/** A node and all that is inside it, in written order. */
export function descendantsOf(node: SyntaxNode, found: SyntaxNode[] = []): SyntaxNode[] {
  found.push(node);
  forEachChild(node, (child) => descendantsOf(child, found));
  return found;
}

/** The script, or a helper that it sources. */
export interface ShellFile {
  path: string;
  text: string;
  placeOf(offset: number): Place;
}

export function shellFile(path: string, text: string): ShellFile {
  return { path, text, placeOf: locator(text, path) };
}

/** Code inside a string, whose offsets are its own: all of it is placed where the string stands. */
export function embeddedIn(file: ShellFile, offset: number, text: string): ShellFile {
  return { path: file.path, text, placeOf: () => file.placeOf(offset) };
}
