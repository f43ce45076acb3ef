import { callOf, follow } from "./calls.ts";
import { unknown } from "./known.ts";
import { Scope } from "./scope.ts";
import { execute } from "./statements.ts";
import { docstringOf } from "./strings.ts";
import { findAll, type Syntax } from "./syntax.ts";
import { type Frame, inBranch, type Walk, type Watcher } from "./walk.ts";

/** Walks the module's statements and the functions that they call, then the functions that are left. */
export function walkModule(syntax: Syntax, watchers: Watcher[]): void {
  const globals = findAll(syntax.top, "ScopeStatement").flatMap((node) => node.getChildren("VariableName"));
  const walk: Walk = {
    syntax,
    watchers,
    reached: true,
    functions: new Map(),
    results: new Map(),
    active: new Set(),
    allowance: syntax.top.to * 4 + 200_000,
    globals: new Set(globals.map(syntax.textOf)),
  };
  const frame: Frame = { walk, scope: new Scope(), branch: { kind: "always" }, returned: [] };
  const text = docstringOf(syntax.top, syntax);
  frame.scope.bind("__doc__", text === undefined ? { kind: "none" } : { kind: "text", text }, frame.branch);
  execute(syntax.top, frame);

  walk.reached = false;
  const main = frame.scope.own("main");
  if (main?.kind === "function") followAlone(main.node.from, frame);
  for (const start of walk.functions.keys()) followAlone(start, frame);
}

function followAlone(start: number, frame: Frame): void {
  const target = frame.walk.functions.get(start);
  if (!target || frame.walk.results.has(start)) return;
  inBranch(frame, "condition", (inner) =>
    follow(target, { ...callOf(unknown(), [], target.node, inner), open: true }, inner),
  );
}
