// Finds a function in a file, and presents it as if it were a script of its own.
import { findParamBlock, type ParamBlock, readParamList } from "./param-block.ts";
import type { Script } from "./scan.ts";
import { isGroup, isMark, withoutLineEnds, wordOf } from "./tokens.ts";

/** A script or a function, with its parameters. */
export interface Callable {
  script: Script;
  block: ParamBlock | undefined;
}

/** The last top-level definition of a name, which is the one that PowerShell keeps. */
export function findFunction(file: Script, name: string): Callable | undefined {
  const code = withoutLineEnds(file.tokens);
  const definition = listFunctions(file).findLast((found) => found.name.toLowerCase() === name.toLowerCase());
  if (!definition) return undefined;
  const [keyword, , first, second] = code.slice(definition.index);
  const body = isGroup(first, "(") ? second : first;
  if (!keyword || !isGroup(body, "{")) return undefined;

  // Its help may stand in its body, or above it.
  const from = code[definition.index - 1]?.end ?? 0;
  const comments = file.comments.filter(({ start }) => start >= from && start < body.end);
  const script = { ...file, tokens: body.tokens, comments };
  return { script, block: isGroup(first, "(") ? readParamList(first, [], script) : findParamBlock(script) };
}

/** Each top-level function, with the index of its keyword among the tokens that are no line ends. */
export function listFunctions({ tokens }: Script): { name: string; index: number }[] {
  const code = withoutLineEnds(tokens);
  return code.flatMap((token, index) => {
    const next = code[index + 1];
    if (!/^(function|filter)$/.test(wordOf(token)) || next?.kind !== "word") return [];
    return { name: next.text.replace(/^(global|script):/i, ""), index };
  });
}

/** Where the file's top level calls a function, if it does. */
export function findTopLevelCall({ tokens }: Script, name: string): number | undefined {
  const startsCommand = (index: number) => index === 0 || isMark(tokens[index - 1], "\n", ";", "=", "|");
  return tokens.find((token, index) => wordOf(token) === name.toLowerCase() && startsCommand(index))?.start;
}
