import { createCall, makeCall } from "./calls.ts";
import {
  attribute,
  evaluate,
  evaluateAll,
  evaluateRun,
  keyOf,
  listOf,
  noteItem,
  variable,
} from "./expressions.ts";
import { findAll, itemsIn, type Node, partsOf, readImports, splitAt } from "./syntax.ts";
import {
  isData,
  itemsOf,
  Scope,
  type StaticClass,
  type StaticFunction,
  type StaticValue,
  unknown,
} from "./values.ts";
import { type Frame, inBranch } from "./walk.ts";

const IS_MAIN = /^\(?\s*(__name__\s*==\s*["']__main__["']|["']__main__["']\s*==\s*__name__)\s*\)?$/;

export function execute(node: Node, frame: Frame): void {
  const parts = partsOf(node);
  if (node.name === "ImportStatement") bindImports(node, frame);
  else if (node.name === "AssignStatement") assignment(parts, frame);
  else if (node.name === "UpdateStatement") update(parts, frame);
  else if (node.name === "ReturnStatement") frame.returned.push(valueOfRun(parts.slice(1), frame));
  else if (node.name === "ScopeStatement") declareOuterNames(node, frame);
  else if (node.name === "DeleteStatement") for (const part of parts) assign(part, unknown(), frame);
  else if (/^(Function|Class)Definition$/.test(node.name)) define(node, [], frame);
  else if (node.name === "DecoratedStatement") define(parts.at(-1) ?? node, parts.slice(0, -1), frame);
  else if (/^(If|While|For|Try|With)Statement$|^MatchClause$/.test(node.name)) compound(node, parts, frame);
  else if (/^(Script|Body|StatementGroup|Match\w+|⚠)$/.test(node.name)) {
    for (const part of parts) execute(part, frame);
  } else evaluate(node, frame);
}

function compound(node: Node, parts: readonly Node[], frame: Frame): void {
  let keyword = "";
  let previous = "";
  for (const part of parts) {
    if (/^(if|elif|else|while|for|in|try|except|finally|with|case)$/.test(part.name)) keyword = part.name;
    else if (part.name === "Body") clause(node, keyword, part, frame);
    else if (keyword === "for" || previous === "as") assign(part, unknown(), frame);
    else evaluate(part, frame);
    previous = part.name;
  }
}

function clause(statement: Node, keyword: string, body: Node, frame: Frame): void {
  const test = keyword === "if" && body.prevSibling ? frame.walk.syntax.textOf(body.prevSibling) : "";
  const isLoop = keyword === "while" || (keyword === "in" && statement.name === "ForStatement");
  if (/^(try|finally|with)$/.test(keyword) || IS_MAIN.test(test)) execute(body, frame);
  else inBranch(frame, isLoop ? "loop" : "condition", (inner) => execute(body, inner));
}

function bindImports(node: Node, { walk, scope, branch }: Frame): void {
  for (const { name, path } of readImports(node, walk.syntax)) {
    scope.bind(name, { kind: "import", path }, branch);
  }
}

function declareOuterNames(node: Node, { walk, scope }: Frame): void {
  for (const name of node.getChildren("VariableName")) scope.borrowed.add(walk.syntax.textOf(name));
}

function valueOfRun(run: readonly Node[], frame: Frame): StaticValue {
  return run.some((part) => part.name === ",") ? listOf(splitAt(",", run), frame) : evaluateRun(run, frame);
}

function assignment(parts: readonly Node[], frame: Frame): void {
  const untyped = parts.filter((part) => part.name !== "TypeDef");
  const targets = splitAt("AssignOp", untyped);
  const value = valueOfRun(targets.pop() ?? [], frame);
  for (const target of targets) {
    if (target.length === 1 && target[0]) assign(target[0], value, frame);
    else unpack(splitAt(",", target), value, frame);
  }
}

function unpack(targets: readonly Node[][], value: StaticValue, frame: Frame): void {
  const items = itemsOf(value);
  const fits = items?.length === targets.length && targets.every((run) => run.length === 1);
  for (const [index, run] of targets.entries()) {
    for (const target of run) assign(target, (fits && items[index]) || unknown(), frame);
  }
}

function update(parts: readonly Node[], frame: Frame): void {
  const [target, ...others] = parts;
  if (!target) return;
  markChanged(evaluate(target, frame));
  assign(target, evaluateAll(others, frame), frame);
}

function markChanged(value: StaticValue): void {
  if (value.kind === "list" || value.kind === "dict") value.changed = true;
}

function assign(target: Node, value: StaticValue, frame: Frame): void {
  const { syntax } = frame.walk;
  if (target.name === "VariableName") frame.scope.bind(syntax.textOf(target), value, frame.branch);
  else if (/^(Tuple|Array)Expression$/.test(target.name)) unpack(itemsIn(target), value, frame);
  if (target.name !== "MemberExpression" || !target.firstChild) return;

  const owner = evaluate(target.firstChild, frame);
  const property = target.getChild("PropertyName");
  markChanged(owner);
  if (!property) {
    const key = keyOf(target.lastChild ?? target, frame);
    noteItem({ how: "write", owner, key, node: target }, frame);
  } else if (owner.kind === "instance") owner.fields.set(syntax.textOf(property), value);
}

function define(node: Node, decorators: readonly Node[], frame: Frame): void {
  const nameNode = node.getChild("VariableName");
  if (!nameNode) return;
  const name = frame.walk.syntax.textOf(nameNode);
  let value = node.name === "ClassDefinition" ? evaluateClass(node, frame) : functionOf(name, node, frame);
  for (const decorator of decorators.toReversed()) value = decorate(value, decorator, frame);
  frame.scope.bind(name, value, frame.branch);
}

function functionOf(name: string, node: Node, { scope, walk }: Frame): StaticValue {
  const defined: StaticFunction = { kind: "function", name, node, scope, marks: [] };
  walk.functions.set(node.from, defined);
  return defined;
}

function evaluateClass(node: Node, frame: Frame): StaticValue {
  const list = node.getChild("ArgList");
  const bases = (list ? itemsIn(list) : []).map((run) => evaluateRun(run, frame));
  const defined: StaticClass = { kind: "class", node, bases, scope: new Scope(frame.scope) };
  const body = node.getChild("Body");
  if (!body) return defined;
  execute(body, { ...frame, scope: defined.scope });

  // A method sees the names around its class, and one that is never called still has a `self`.
  const self: StaticValue = { kind: "instance", of: defined, fields: new Map() };
  for (const { from } of findAll(body, "FunctionDefinition")) {
    const method = frame.walk.functions.get(from);
    if (method?.scope === defined.scope) Object.assign(method, { scope: frame.scope, self });
  }
  return defined;
}

/** Applies a decorator. One that no observer recognises is assumed to return the function unchanged. */
function decorate(value: StaticValue, decorator: Node, frame: Frame): StaticValue {
  const [first = "", ...names] = decorator.getChildren("VariableName").map(frame.walk.syntax.textOf);
  const named = names.reduce(attribute, variable(first, frame));
  const list = decorator.getChild("ArgList");
  const callee = list ? makeCall(createCall(named, itemsIn(list), decorator, frame), frame) : named;
  if (isData(callee)) return value;

  const call = { ...createCall(callee, [], decorator, frame), args: [{ value, node: decorator }] };
  const result = makeCall(call, frame);
  if (frame.walk.observers.some((observer) => observer.follows?.(result))) return result;
  if (result !== value && result.kind === "function" && value.kind === "function") {
    value.marks.push(...result.marks);
  }
  return value;
}
