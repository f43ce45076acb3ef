import { dirname, join, relative, sep } from "node:path";
import type { ScriptSource } from "../../language.ts";
import type { Details } from "../index.ts";
import type { Syntax } from "../walk/syntax.ts";

/**
 * The module that a script must run as, if one of its relative imports would fail in a plain script. A script that
 * sets `__package__` or catches the failure has found its own way.
 */
export function findModule({ path, text, readHelper }: ScriptSource, syntax: Syntax): Details["module"] {
  if (!/\bfrom\s+\./.test(text) || text.includes("__package__")) return undefined;
  let levels = 0;
  syntax.top.cursor().iterate(({ name, node }) => {
    if (name === "ImportStatement")
      levels = Math.max(levels, /^from\s+(\.+)/.exec(syntax.textOf(node))?.[1]?.length ?? 0);
    return name !== "TryStatement";
  });
  if (levels === 0) return undefined;

  let folder = join(dirname(path), ...Array<string>(levels).fill(".."));
  while (folder !== dirname(folder) && readHelper(join(folder, "__init__.py")) !== undefined)
    folder = dirname(folder);
  const parts = relative(folder, path).replace(/\.py$/, "").split(sep);
  const isImportable = path.endsWith(".py") && !parts.some((part) => part.includes("."));
  return isImportable ? { name: parts.join("."), folder } : undefined;
}
