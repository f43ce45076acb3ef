import { readLiteral } from "./literal.ts";
import type { Script } from "./scan.ts";
import {
  closingBracket,
  type Group,
  isGroup,
  isMark,
  type Span,
  type SyntaxFault,
  splitAt,
  type Token,
  type Variable,
  withoutLineEnds,
  wordOf,
} from "./tokens.ts";

export interface Attribute {
  /** In lower case, without its namespace and the suffix `Attribute`. */
  name: string;
  start: number;
  positional: Token[][];
  /** By name in lower case. One written with no value has no tokens. */
  named: Map<string, Token[]>;
}

export interface ParameterSyntax extends Span {
  variable: Variable;
  /** As written, without white space. */
  type?: string;
  attributes: Attribute[];
  /** Empty where it has no default. */
  initial: Token[];
}

export interface ParamBlock extends Span {
  attributes: Attribute[];
  parameters: ParameterSyntax[];
  fault?: SyntaxFault;
}

/** The script's own `param()`, which only `using` lines and attributes may precede. */
export function findParamBlock(script: Script): ParamBlock | undefined {
  const tokens = withoutLineEnds(script.tokens.slice(afterUsings(script.tokens)));
  const { attributes, next } = readBrackets(tokens, script);
  const list = tokens[next + 1];
  if (wordOf(tokens[next]) !== "param" || !isGroup(list, "(")) return undefined;
  return readParamList(list, attributes, script);
}

/** The parameters between the parentheses of a `param()` block, or those after a function's name. */
export function readParamList(list: Group, attributes: Attribute[], script: Script): ParamBlock {
  const block: ParamBlock = { attributes, parameters: [], start: list.start, end: list.end };
  if (script.fault && list.end > script.text.length) return { ...block, fault: script.fault };
  const written = withoutLineEnds(list.tokens);
  const names = new Set<string>();
  for (const piece of written.length > 0 ? splitAt(written, ",") : []) {
    const parameter = readParameter(piece, block.parameters.at(-1)?.end ?? list.start, script);
    if ("message" in parameter) return { ...block, fault: parameter };
    const { name, start } = parameter.variable;
    if (names.has(name.toLowerCase())) {
      return { ...block, fault: { offset: start, message: `$${name} is declared twice` } };
    }
    names.add(name.toLowerCase());
    block.parameters.push(parameter);
  }
  return block;
}

/** Whether a named argument such as `Mandatory` is true, as PowerShell converts it. */
export function isOn(attribute: Attribute, argument: string): boolean {
  const tokens = attribute.named.get(argument);
  if (!tokens || tokens.length === 0) return tokens !== undefined;
  const raw = readLiteral(tokens);
  if (raw?.kind !== "text") return false;
  return raw.typed ? raw.text !== "false" && raw.text !== "0" : raw.text !== "";
}

function afterUsings(tokens: readonly Token[]): number {
  let inUsing = false;
  const index = tokens.findIndex((token) => {
    if (isMark(token, "\n", ";")) inUsing = false;
    else if (wordOf(token) === "using") inUsing = true;
    else return !inUsing;
    return false;
  });
  return index < 0 ? tokens.length : index;
}

/** The attributes and types that open `tokens`. */
function readBrackets(
  tokens: readonly Token[],
  { text }: Script,
): { attributes: Attribute[]; types: string[]; next: number } {
  const attributes: Attribute[] = [];
  const types: string[] = [];
  let next = 0;
  while (isMark(tokens[next], "[")) {
    const close = closingBracket(tokens, next);
    if (close < 0) break;
    const inside = tokens.slice(next + 1, close);
    const [name, list] = inside;
    if (name && isGroup(list, "(")) attributes.push(attributeOf(name, list.tokens));
    else types.push(inside.map(({ start, end }) => text.slice(start, end)).join(""));
    next = close + 1;
  }
  return { attributes, types, next };
}

function attributeOf(word: Token, tokens: readonly Token[]): Attribute {
  const name = wordOf(word).replace(/^(system\.)?management\.automation\.|attribute$/g, "");
  const attribute: Attribute = { name, start: word.start, positional: [], named: new Map() };
  for (const argument of splitAt(withoutLineEnds(tokens), ",")) {
    const key = wordOf(argument[0]);
    if (/^[a-z_]/.test(key)) attribute.named.set(key, argument.slice(2));
    else if (argument.length > 0) attribute.positional.push(argument);
  }
  return attribute;
}

function readParameter(tokens: Token[], after: number, script: Script): ParameterSyntax | SyntaxFault {
  const { attributes, types, next } = readBrackets(tokens, script);
  const [variable, equals, ...initial] = tokens.slice(next);
  const start = tokens[0]?.start ?? after;
  if (tokens.length === 0) return { offset: after, message: "a comma has no parameter beside it" };
  if (isMark(variable, "[")) return { offset: variable?.start ?? start, message: 'this "[" is never closed' };
  if (variable?.kind !== "variable") {
    return { offset: variable?.start ?? start, message: "a parameter's $name is missing" };
  }
  const stray = equals && !isMark(equals, "=") ? equals : afterExpression(initial, script);
  if (stray) return { offset: stray.start, message: `a comma is missing after $${variable.name}` };
  if (equals && initial.length === 0) {
    return { offset: equals.start, message: `the default of $${variable.name} is missing after "="` };
  }
  if (/^[a-z_]/.test(wordOf(initial[0]))) {
    const message = `the default of $${variable.name} needs quotes, or parentheses if it is a command`;
    return { offset: initial[0]?.start ?? start, message };
  }
  return { variable, type: types[0], attributes, initial, start, end: tokens.at(-1)?.end ?? start };
}

/** Where a second parameter begins: a variable or a type that follows a whole value, with no operator. */
function afterExpression(tokens: readonly Token[], { text }: Script): Token | undefined {
  return tokens.find((token, index) => {
    const before = tokens[index - 1];
    if (!before || before.end === token.start) return false;
    const ended = before.kind === "word" ? /^-?\d+$/.test(before.text) : before.kind !== "mark";
    const isOperator = text.startsWith("?", before.end - 1);
    return ended && !isOperator && (token.kind === "variable" || isMark(token, "["));
  });
}
