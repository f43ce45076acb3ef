import { attribute, evaluate, evaluateAll, evaluateRun } from "./expressions.ts";
import { execute } from "./statements.ts";
import { docstringOf } from "./strings.ts";
import { findAll, itemsIn, type Node, type Syntax } from "./syntax.ts";
import {
  type Call,
  isData,
  itemsOf,
  pathOf,
  Scope,
  type StaticFunction,
  type StaticValue,
  textOf,
  unknown,
  valuesIn,
} from "./values.ts";
import { type Frame, inBranch, type Observer, type Walk } from "./walk.ts";

/** A function this short is followed at each call: it may wrap a read, or be a decorator. */
const SHORT_FUNCTION = 800;
const DEEPEST_CALL = 24;
const CHANGES =
  /^(append|extend|insert|remove|pop|popitem|clear|add|discard|update|setdefault|sort|reverse)$/;
const COPIES = /^(list|tuple|set|frozenset|sorted)$/;
const TRANSLATES = /^(_|gettext\.gettext|(textwrap\.)?dedent|inspect\.cleandoc)$/;

export function createCall(callee: StaticValue, runs: readonly Node[][], node: Node, frame: Frame): Call {
  const { branch, walk } = frame;
  const call: Call = {
    callee,
    args: [],
    keywords: new Map(),
    open: false,
    node,
    branch,
    reached: walk.reached,
  };
  for (const run of runs) addArgument(call, run, frame);
  return call;
}

function addArgument(call: Call, run: readonly Node[], frame: Frame): void {
  const [first, second, third] = run;
  if (!first) return;
  if (run.some((part) => part.name === "for")) {
    call.args.push({ value: inBranch(frame, "loop", (inner) => evaluateAll(run, inner)), node: first });
  } else if (second && third && frame.walk.syntax.textOf(second) === "=") {
    call.keywords.set(frame.walk.syntax.textOf(first), { value: evaluate(third, frame), node: third });
  } else if (second && first.name === "*") {
    const items = itemsOf(evaluate(second, frame));
    if (!items) call.open = true;
    for (const value of items ?? []) call.args.push({ value, node: second });
  } else if (second && first.name === "**") {
    const spread = evaluate(second, frame);
    if (spread.kind !== "dict" || spread.changed) call.open = true;
    else for (const [keyword, operand] of spread.entries) call.keywords.set(keyword, operand);
  } else {
    call.args.push({ value: evaluateRun(run, frame), node: first });
  }
}

export function makeCall(call: Call, frame: Frame): StaticValue {
  const { callee } = call;
  if (callee.kind === "function") return follow(callee, call, frame);
  const result: StaticValue =
    callee.kind === "class" ? { kind: "instance", of: callee, fields: new Map() } : { kind: "result", call };
  let answer: StaticValue | undefined;
  for (const observer of frame.walk.observers) answer = observer.call?.(call) ?? answer;

  const initializer = result.kind === "instance" ? attribute(result, "__init__") : undefined;
  if (initializer?.kind === "function") follow(initializer, call, frame);
  return answer ?? builtIn(call) ?? result;
}

function builtIn({ callee, args, keywords, open }: Call): StaticValue | undefined {
  const path = pathOf(callee) ?? "";
  const first = args[0]?.value;
  if (path === "dict" && !first && !open) return { kind: "dict", entries: keywords };
  if (TRANSLATES.test(path) && first?.kind === "text") return first;
  const items = COPIES.test(path) ? itemsOf(first) : undefined;
  if (items) return { kind: "list", items: path === "sorted" ? items.toSorted(byText) : items };
  if (callee.kind !== "member") return undefined;

  const { of: owner, name } = callee;
  if (owner.kind === "text" && name === "strip" && !first) return { kind: "text", text: owner.text.trim() };
  if (owner.kind !== "list" && owner.kind !== "dict") return undefined;
  if (CHANGES.test(name)) owner.changed = true;
  const keys = name === "keys" ? itemsOf(owner) : undefined;
  return keys && { kind: "list", items: keys };
}

function byText(one: StaticValue, other: StaticValue): number {
  const [a, b] = [textOf(one) ?? "", textOf(other) ?? ""];
  return Number(a > b) - Number(a < b);
}

/** Walks a function's body with these arguments. Returns its single return value, unless that is plain data. */
export function follow(target: StaticFunction, call: Call, frame: Frame): StaticValue {
  const { walk } = frame;
  const { node } = target;
  const body = node.getChild("Body");
  if (!body || !isWorthFollowing(target, call, frame)) return unknown();

  const inner: Frame = { ...frame, scope: new Scope(target.scope), returned: [] };
  bindParameters(target, call, inner);
  walk.active.add(node.from);
  execute(body, inner);
  walk.active.delete(node.from);

  const [only, ...others] = new Set(inner.returned);
  const result = only && others.length === 0 && !isData(only) ? only : unknown();
  walk.results.set(node.from, result);
  return result;
}

function isWorthFollowing({ node }: StaticFunction, call: Call, { walk }: Frame): boolean {
  if (walk.active.has(node.from) || walk.active.size > DEEPEST_CALL) return false;
  const earlier = walk.results.get(node.from);
  if (!earlier) return true;

  const size = node.to - node.from;
  const matters = [earlier, ...valuesIn(call)].some(
    (value) => value.kind === "function" || walk.observers.some((observer) => observer.follows?.(value)),
  );
  // Half of the budget is reserved for the calls that matter.
  const kept = matters ? 0 : walk.syntax.top.to * 2 + 100_000;
  if ((!matters && size > SHORT_FUNCTION) || walk.budget - size < kept) return false;
  walk.budget -= size;
  return true;
}

function bindParameters(target: StaticFunction, call: Call, frame: Frame): void {
  const { syntax } = frame.walk;
  const list = target.node.getChild("ParamList");
  const positional = [...selfOf(target, frame), ...call.args.map(({ value }) => value)];
  const keywords = new Map(call.keywords);

  function valueFor(name: string, run: readonly Node[]): StaticValue {
    if (call.open && positional.length === 0 && !keywords.has(name)) return unknown();
    if (run[0]?.name === "*") return call.open ? unknown() : { kind: "list", items: positional.splice(0) };
    if (run[0]?.name === "**") return call.open ? unknown() : { kind: "dict", entries: keywords };
    const given = keywords.get(name)?.value ?? positional.shift();
    keywords.delete(name);
    return given ?? defaultOf(run) ?? unknown();
  }

  function defaultOf(run: readonly Node[]): StaticValue | undefined {
    const written = run.at(-2)?.name === "AssignOp" ? run.slice(-1) : undefined;
    return written && evaluateRun(written, { ...frame, scope: target.scope });
  }

  for (const run of list ? itemsIn(list) : []) {
    const variable = run.find((part) => part.name === "VariableName");
    const name = variable && syntax.textOf(variable);
    if (name) frame.scope.bind(name, valueFor(name, run), frame.branch);
  }
}

function selfOf({ self, node }: StaticFunction, { walk }: Frame): StaticValue[] {
  const decorators = node.parent?.getChildren("Decorator").map(walk.syntax.textOf).join() ?? "";
  if (!self || decorators.includes("@staticmethod")) return [];
  return self.kind === "instance" || decorators.includes("@classmethod") ? [self] : [];
}

/** Walks the module's statements and the functions that they call, then the functions that are left. */
export function walkModule(syntax: Syntax, observers: Observer[]): void {
  const globals = findAll(syntax.top, "ScopeStatement").flatMap((node) => node.getChildren("VariableName"));
  const walk: Walk = {
    syntax,
    observers,
    reached: true,
    functions: new Map(),
    results: new Map(),
    active: new Set(),
    budget: syntax.top.to * 4 + 200_000,
    globals: new Set(globals.map(syntax.textOf)),
  };
  const frame: Frame = { walk, scope: new Scope(), branch: { kind: "always" }, returned: [] };
  const text = docstringOf(syntax.top, syntax);
  frame.scope.bind("__doc__", text === undefined ? { kind: "none" } : { kind: "text", text }, frame.branch);
  execute(syntax.top, frame);

  walk.reached = false;
  const main = frame.scope.own("main");
  if (main?.kind === "function") walkUncalledFunction(main.node.from, frame);
  for (const start of walk.functions.keys()) walkUncalledFunction(start, frame);
}

function walkUncalledFunction(start: number, frame: Frame): void {
  const target = frame.walk.functions.get(start);
  if (!target || frame.walk.results.has(start)) return;
  inBranch(frame, "condition", (inner) =>
    follow(target, { ...createCall(unknown(), [], target.node, inner), open: true }, inner),
  );
}
