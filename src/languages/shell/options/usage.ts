import { memoize } from "../../../util/memoize.ts";
import type { ShellFile } from "../file.ts";
import type { FoundOption } from "./find.ts";

const LONGEST_LINE = 300;
/** In a comment, a here-document or an `echo`: flags, a wide gap, and words. */
const USAGE_LINE = /^\s*(?:#\s*|echo\s+(["'])\s*)?(--?\w\S*(?: \S+)*)(?:\s{2,}|\t)(?:[-:] )?([A-Za-z].*)$/;

/** Looks options up in the usage text of the file that has their loop. */
export function usageDescriptions(): (option: FoundOption) => string | undefined {
  const descriptionsOf = memoize((file: ShellFile) => descriptionsIn(file.text));
  return ({ file, flags }) => {
    const descriptions = descriptionsOf(file);
    return flags.map((flag) => descriptions.get(keyOf(flag))).find(Boolean);
  };
}

function descriptionsIn(text: string): Map<string, string> {
  const descriptions = new Map<string, string>();
  for (const line of text.split("\n")) {
    const [, quote, flags, words] = (line.length < LONGEST_LINE && USAGE_LINE.exec(line)) || [];
    // An arm of the loop, or a continued command, can have the same shape.
    if (!flags || !words || /^[^(]*\)$/.test(flags) || /(;;|\\)$/.test(words)) continue;
    const description = (quote && words.endsWith(quote) ? words.slice(0, -1) : words).trim();
    for (const [flag] of flags.matchAll(/(?<![\w-])--?\w[\w-]*/g)) {
      if (!descriptions.has(keyOf(flag))) descriptions.set(keyOf(flag), description);
    }
  }
  return descriptions;
}

/** A loop that lowers its arguments spells `--binaryLog` as `-binarylog`. */
function keyOf(flag: string): string {
  const name = flag.replace(/^-+/, "");
  return name.length > 1 ? name.toLowerCase() : name;
}
