import { dirname } from "node:path";
import type { UnresolvedImport } from "../../../model/declaration.ts";
import type { ScriptSource } from "../../language.ts";
import { findAll, itemsIn, type Node, partsOf, readImports, type Syntax, splitAt } from "../walk/syntax.ts";
import { dottedName, evaluateTexts, makeAbsolute, type PathScope, type Texts, union } from "./path-values.ts";

/** A place where a file loads code, or changes where Python looks for it. */
export interface Load {
  /** A module's dotted name, a file's path, or a folder for `sys.path`. */
  kind: "module" | "file" | "folder";
  targets: Texts;
  written: UnresolvedImport;
}

/** Every file that uses one of `LOADERS` has this in its text. */
export const LOADS_BY_CALL =
  /\bsys\.path\b|\bfrom sys\b|\bsys as\b|\b(addsitedir|importlib|runpy|load_source|__import__)\b|\bexec\(/;

/** The function, what it loads, and the position and keyword of the argument that says which. */
const LOADERS: [callee: RegExp, kind: Load["kind"], position: number, keyword?: string][] = [
  [/^sys\.path\.insert$/, "folder", 1],
  [/^(sys\.path\.(append|extend)|site\.addsitedir)$/, "folder", 0, "sitedir"],
  [/^(importlib\.import_module|(importlib\.)?__import__)$/, "module", 0, "name"],
  [/^runpy\.run_module$/, "module", 0, "mod_name"],
  [/^(runpy\.run_path|exec)$/, "file", 0, "path_name"],
  [/^importlib\.util\.spec_from_file_location$/, "file", 1, "location"],
  [/^(importlib\.machinery\.SourceFileLoader|imp\.load_source)$/, "file", 1, "path"],
];

/** Finds what the script, or its helper at `path`, loads on any branch and in any function. */
export function findLoads(syntax: Syntax, path: string, source: ScriptSource): Load[] {
  const constants = new Map(
    Object.entries({
      "os.getcwd": [source.root],
      "os.curdir": ["."],
      "os.pardir": [".."],
      "os.path.pardir": [".."],
      "os.sep": ["/"],
      "os.path.sep": ["/"],
      "os.environ[SPLAT_ROOT]": [source.root],
      "os.environ[SPLAT_HERE]": [dirname(source.path)],
      "sys.argv[0]": [source.path],
      "sys.path[0]": [dirname(source.path)],
      // Its folders have been noted already.
      "sys.path": [],
    }),
  );
  const scope: PathScope = {
    syntax,
    constants,
    variables: new Map([["__file__", [path]]]),
    aliases: new Map(),
  };
  const loads: Load[] = [];
  if (LOADS_BY_CALL.test(syntax.textOf(syntax.top))) visitScope(syntax.top, scope, loads);
  else for (const node of findAll(syntax.top, "ImportStatement")) noteImport(node, scope, loads);
  return loads;
}

/** A function is visited after the code around it, whose variables are set by the time it is called. */
function visitScope(body: Node, scope: PathScope, loads: Load[]): void {
  const functions: Node[] = [];
  function visit(node: Node): void {
    const parts = partsOf(node);
    if (node.name === "FunctionDefinition") functions.push(node);
    else if (node.name === "ImportStatement") noteImport(node, scope, loads);
    else {
      bindTargets(parts, scope);
      for (const part of parts) visit(part);
      if (node.name === "CallExpression") noteCall(node, scope, loads);
      if (/^(Assign|Update)Statement$/.test(node.name))
        noteAssignment(node, node.parent?.from === body.from, scope, loads);
    }
  }
  visit(body);

  for (const node of functions) {
    const variables = new Map(scope.variables);
    for (const name of node.getChild("ParamList")?.getChildren("VariableName") ?? []) {
      variables.set(scope.syntax.textOf(name), undefined);
    }
    const inner = node.getChild("Body");
    if (inner) visitScope(inner, { ...scope, variables }, loads);
  }
}

/** `for name in values` and `value as name`. */
function bindTargets(parts: readonly Node[], scope: PathScope): void {
  for (const [index, part] of parts.entries()) {
    if (part.name !== "VariableName") continue;
    const [before, after] = [parts[index - 1]?.name, parts[index + 1]?.name];
    const name = scope.syntax.textOf(part);
    if (before === "as") scope.variables.set(name, evaluateTexts(parts[index - 2], scope));
    else if (before === "for" && after === "in") {
      const items = splitAt(
        ",",
        parts.slice(index + 2).filter((node) => node.name !== "Body"),
      );
      scope.variables.set(name, union(items.map(([item]) => evaluateTexts(item, scope))));
    }
  }
}

function noteImport(node: Node, scope: PathScope, loads: Load[]): void {
  const imports = readImports(node, scope.syntax);
  for (const { name, path } of imports) scope.aliases.set(name, path);
  loads.push({ kind: "module", targets: imports.map(({ whole }) => whole), written: quote(node, scope) });
}

function noteAssignment(node: Node, isCertain: boolean, scope: PathScope, loads: Load[]): void {
  const parts = partsOf(node).filter(({ name }) => name !== "TypeDef");
  const [target, operator] = parts;
  if (!target || !operator) return;
  const value = parts.length === 3 ? evaluateTexts(parts[2], scope) : undefined;
  if ([target, target.firstChild].some((list) => dottedName(list, scope) === "sys.path")) {
    loads.push({ kind: "folder", targets: makeAbsolute(value, scope), written: quote(node, scope) });
    return;
  }
  for (const variable of parts.slice(0, -1).filter(({ name }) => name === "VariableName")) {
    const name = scope.syntax.textOf(variable);
    const earlier = !isCertain && scope.variables.has(name) ? scope.variables.get(name) : [];
    scope.variables.set(name, operator.name === "AssignOp" ? union([earlier, value]) : undefined);
  }
}

function noteCall(node: Node, scope: PathScope, loads: Load[]): void {
  const callee = dottedName(node.firstChild, scope);
  if (callee === "os.chdir") {
    const folders = makeAbsolute(evaluateTexts(findArgument(node, 0, "path", scope), scope), scope);
    scope.constants.set("os.getcwd", union([scope.constants.get("os.getcwd"), folders]));
  }
  // A list that is changed no longer holds only what it was assigned.
  const changed = /^(\w+)\.(append|insert|extend)$/.exec(callee)?.[1];
  if (changed) scope.variables.set(changed, undefined);

  const [, kind, position = 0, keyword] = LOADERS.find(([pattern]) => pattern.test(callee)) ?? [];
  const argument = findArgument(node, position, keyword, scope);
  if (!kind || (callee === "exec" && argument?.name.endsWith("String"))) return;
  const texts = evaluateTexts(argument, scope);
  const targets = kind === "module" ? qualify(texts, callee, node, scope) : makeAbsolute(texts, scope);
  loads.push({ kind, targets, written: quote(node, scope) });
}

/** The modules that a call loads for these names. */
function qualify(names: Texts, callee: string, call: Node, scope: PathScope): Texts {
  if (callee === "runpy.run_module") return names?.map((name) => `${name}.__main__`);
  if (!names?.some((name) => name.startsWith("."))) return names;
  const anchor = findArgument(call, 1, "package", scope);
  if (/^__(package|name)__$/.test(dottedName(anchor, scope))) return names;
  if (names.some((name) => name.startsWith(".."))) return undefined;
  return evaluateTexts(anchor, scope)?.flatMap((owner) => names.map((name) => owner + name));
}

function findArgument(
  call: Node,
  position: number,
  keyword: string | undefined,
  scope: PathScope,
): Node | undefined {
  const list = call.getChild("ArgList");
  const runs = list ? itemsIn(list) : [];
  const named = runs.find(
    ([name, sign]) => name && sign?.name === "AssignOp" && scope.syntax.textOf(name) === keyword,
  );
  return named?.[2] ?? (runs[position]?.length === 1 ? runs[position][0] : undefined);
}

function quote(node: Node, { syntax }: PathScope): UnresolvedImport {
  return { code: syntax.textOf(node).replace(/\s+/g, " "), at: syntax.placeOf(node) };
}
