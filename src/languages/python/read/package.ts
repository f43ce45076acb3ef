import { dirname, join, relative, sep } from "node:path";
import type { ScriptSource } from "../../language.ts";
import type { Details } from "../index.ts";
import { findAll, type Node, partsOf, type Syntax } from "../walk/syntax.ts";

const SETS_PACKAGE = /\b__package__\s*=(?!=)/;
const ASKS_HOW_IT_RUNS = /\b(TYPE_CHECKING|__name__|__package__|__spec__)\b/;
const IS_MAIN = /^__name__\s*==\s*["']__main__["']$/;

/** The module that a script must run as, if one of its relative imports would fail in a plain script. */
export function findModule({ path, text, readHelper }: ScriptSource, syntax: Syntax): Details["module"] {
  if (!/\bfrom\s*\./.test(text) || SETS_PACKAGE.test(text)) return undefined;
  let levels = 0;
  for (const statement of findAll(syntax.top, "ImportStatement")) {
    const dots = /^from\s*(\.+)/.exec(syntax.textOf(statement))?.[1];
    if (dots && !isGuarded(statement, syntax)) levels = Math.max(levels, dots.length);
  }
  if (levels === 0) return undefined;

  let folder = join(dirname(path), ...Array<string>(levels).fill(".."));
  while (folder !== dirname(folder) && readHelper(join(folder, "__init__.py")) !== undefined)
    folder = dirname(folder);
  const parts = relative(folder, path).replace(/\.py$/, "").split(sep);
  const isImportable = path.endsWith(".py") && !parts.some((part) => part.includes("."));
  return isImportable ? { name: parts.join("."), folder } : undefined;
}

/** An import whose error is caught, or that the main script never reaches, works in a plain script. */
function isGuarded(node: Node, syntax: Syntax): boolean {
  const { parent } = node;
  if (!parent) return false;
  if (parent.name === "TryStatement" && parent.getChild("except")) return true;
  if (parent.name === "IfStatement") {
    const [, condition, firstBody] = partsOf(parent);
    const test = condition ? syntax.textOf(condition) : "";
    const isMainBody = IS_MAIN.test(test) && firstBody?.from === node.from;
    if (ASKS_HOW_IT_RUNS.test(test) && !isMainBody) return true;
  }
  return isGuarded(parent, syntax);
}
