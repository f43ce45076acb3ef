// PowerShell data files. They are parsed and never run, so anything but constants is refused.
import { keyOf, readLiteral, statementsOf } from "../../languages/powershell/literal.ts";
import { openScript, type Script } from "../../languages/powershell/scan.ts";
import { type Group, isGroup, isMark, type Token, wordOf } from "../../languages/powershell/tokens.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Located } from "../../model/problem.ts";
import type { Raw } from "../../model/value.ts";
import { HeapBudget } from "./heap-budget.ts";
import { refuse } from "./read-file.ts";

type DataEntry = Located<Raw> & { key: string };

/** The scanner's tokens take about this many YAML tokens' worth of heap for each value. */
const TOKENS_PER_VALUE = 5;
const DATA_ONLY = "Write only quoted text, numbers, $true, $false, $null, arrays and hashtables.";

/** The entries of the file's hashtable. Throws a SplatError. */
export function parseDataFile(text: string, file: string): DataEntry[] {
  new HeapBudget().checkText(text, TOKENS_PER_VALUE, file);
  const script = openScript(file, text);
  if (script.fault) refuse(`invalid data file: ${script.fault.message}`, script.placeOf(script.fault.offset));
  const [table, other] = withoutOrdered(statementsOf(script.tokens).flat());
  if (!table) return [];
  if (!isGroup(table, "@{") || other) {
    const at = script.placeOf((other ?? table).start);
    refuse("a data file must contain one hashtable, and nothing else", at, "Write @{ Name = 'value' }.");
  }
  return readTable(table, 1, script);
}

/** PowerShell reads `[ordered]@{…}` as a data file too. */
function withoutOrdered(tokens: readonly Token[]): readonly Token[] {
  const [open, type, close] = tokens;
  const isOrdered = isMark(open, "[") && wordOf(type) === "ordered" && isMark(close, "]");
  return isOrdered && tokens.length > 3 ? tokens.slice(3) : tokens;
}

function readTable({ tokens }: Group, depth: number, script: Script): DataEntry[] {
  checkNested(tokens, depth + 1, script);
  const seen = new Set<string>();
  return statementsOf(tokens).map(([first, equals, ...written]) => {
    const at = script.placeOf(first?.start ?? 0);
    const key = keyOf(first);
    if (key === undefined || !isMark(equals, "=") || written.length === 0) {
      refuse(
        "each entry of a data file must be Name = value",
        at,
        "Put a name with spaces or dashes in quotes.",
      );
    }
    if (seen.has(key.toLowerCase())) refuse("this key is written twice", at, "Remove one of the two.");
    seen.add(key.toLowerCase());
    const value = readLiteral(written, { keepsNumberText: true });
    return value
      ? { key, value, at }
      : refuse("a data file may contain only data, and this is code", at, DATA_ONLY);
  });
}

/** Checks the innermost tables first, so that an error points to the entry that has it. */
function checkNested(tokens: readonly Token[], depth: number, script: Script): void {
  for (const token of tokens) {
    if (token.kind !== "group") continue;
    if (depth > LIMITS.nesting) {
      refuse(`the file is nested over the limit of ${LIMITS.nesting} levels`, script.placeOf(token.start));
    }
    if (token.open === "@{") readTable(token, depth, script);
    else checkNested(token.tokens, depth + 1, script);
  }
}
