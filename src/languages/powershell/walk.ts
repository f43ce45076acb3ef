import { isGroup, isMark, type Token, wordOf } from "./tokens.ts";

/** A token with its siblings and context. */
export interface TokenContext {
  token: Token;
  siblings: readonly Token[];
  index: number;
  /** It is in a function or a script block, which has `$args` of its own. */
  nested: boolean;
  /** It is in the parentheses of an `if` or a `while`. */
  inCondition: boolean;
}

const BEFORE_BLOCK = /^(else|try|catch|finally|do|trap|begin|process|end|clean|dynamicparam)$/;
const BEFORE_CONDITION = /^(if|elseif|while|until)$/;
const BEFORE_PARENTHESES = /^(if|elseif|while|for|foreach|switch)$/;

/** Visits every token in written order, those inside strings included. */
export function walk(tokens: readonly Token[], visit: (spot: TokenContext) => void): void {
  function descend(
    siblings: readonly Token[],
    nested: boolean,
    inCondition: boolean,
    clauses: boolean,
  ): void {
    siblings.forEach((token, index) => {
      visit({ token, siblings, index, nested, inCondition });
      if (token.kind === "quoted") {
        for (const part of token.parts) if (typeof part !== "string") descend([part], nested, false, false);
      } else if (isGroup(token, "{")) {
        const keyword = keywordOfBlock(siblings, index);
        descend(token.tokens, nested || !(keyword || clauses), false, keyword === "switch");
      } else descendInto(siblings, index, nested, inCondition);
    });
  }

  function descendInto(
    siblings: readonly Token[],
    index: number,
    nested: boolean,
    inCondition: boolean,
  ): void {
    const group = siblings[index];
    if (group?.kind !== "group") return;
    const before = siblings[index - 1];
    const isArgument = before?.end === group.start && /^(\.|::)/.test(wordOf(before));
    const tested = isArgument
      ? /^::isnullor(empty|whitespace)$/.test(wordOf(before))
      : inCondition || BEFORE_CONDITION.test(wordOf(before));
    descend(group.tokens, nested, tested, false);
  }
  descend(tokens, false, false, false);
}

/** Whether the token is assigned to with a plain `=`. */
export function isAssigned({ siblings, index }: TokenContext): boolean {
  return isMark(siblings[index + 1], "=");
}

/** The keyword of the statement that these braces belong to, if they are no script block. */
function keywordOfBlock(tokens: readonly Token[], braces: number): string | undefined {
  let index = braces - 1;
  while (isMark(tokens[index], "\n")) index--;
  if (isGroup(tokens[index], "(")) {
    index--;
    while (isMark(tokens[index], "\n") || wordOf(tokens[index]).startsWith("-")) index--;
    return BEFORE_PARENTHESES.exec(wordOf(tokens[index]))?.[0];
  }
  // The types after `catch` or `trap`.
  while (isMark(tokens[index], "]") && isMark(tokens[index - 2], "[")) {
    index -= isMark(tokens[index - 3], ",") ? 4 : 3;
  }
  return BEFORE_BLOCK.exec(wordOf(tokens[index]))?.[0];
}
