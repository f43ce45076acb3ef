import { LIMITS } from "../../model/limits.ts";
import { emptyNode, type Node } from "./document.ts";
import { HeapBudget } from "./heap-budget.ts";
import { readWithLibrary } from "./yaml-fragment.ts";
import { readLarge } from "./yaml-large.ts";
import { YamlNodes } from "./yaml-nodes.ts";

/** In characters. The library reads this much in a fifth of a second. */
const LARGE = 64 * 1024;

/** Every scalar keeps its text. Throws a SplatError for bad syntax, and past a limit. */
export function parseYaml(text: string, file: string, isLarge = text.length > LARGE): Node {
  if (!/^[ \t]*[^ \t\n#]/m.test(text)) return emptyNode({ file });
  // A file that may be too deep is first parsed without keeping its data, which halves the time to reject it.
  if (isLarge && mayBeTooDeep(text))
    readLarge(text, new YamlNodes(text, file, new HeapBudget({ keeps: false })));
  const nodes = new YamlNodes(text, file, new HeapBudget());
  const node = isLarge ? readLarge(text, nodes) : readWithLibrary({ text, offset: 0, depth: 0 }, nodes);
  nodes.budget.check(file);
  return node ?? emptyNode({ file });
}

/** A quick heuristic. The parser decides. */
function mayBeTooDeep(text: string): boolean {
  if (new RegExp(`\n[ -]{${LIMITS.nesting - 1}}`).test(text)) return true;
  let open = 0;
  for (let offset = 0; offset < text.length && open < LIMITS.nesting / 2; offset++) {
    const character = text[offset];
    if (character === "[" || character === "{") open++;
    else if (open > 0 && (character === "]" || character === "}")) open--;
  }
  return open >= LIMITS.nesting / 2;
}
