import { type Node, partsOf, type Syntax, splitAt } from "./syntax.ts";

export interface Import {
  /** The name that it binds. */
  name: string;
  /** What that name stands for. */
  path: string;
  /** All that is named: `a.b` for `import a.b` and `from a import b`. A relative one begins with dots. */
  whole: string;
}

export function importsOf(statement: Node, syntax: Syntax): Import[] {
  const dotted = (run: readonly Node[]): string => run.map(syntax.textOf).join("");
  const parts = partsOf(statement).filter(({ name }) => name !== "(" && name !== ")");
  const keyword = parts.findIndex(({ name }) => name === "import");
  const from = dotted(parts.slice(1, Math.max(keyword, 1)));

  return splitAt(",", parts.slice(keyword + 1)).map((run) => {
    const [written = "", alias] = splitAt("as", run).map(dotted);
    const whole = from === "" || from.endsWith(".") ? from + written : `${from}.${written}`;
    if (alias || from) return { name: alias ?? written, path: whole, whole };
    const [top = ""] = written.split(".");
    return { name: top, path: top, whole };
  });
}
