import { createCall, makeCall } from "./calls.ts";
import { readString } from "./strings.ts";
import { findAll, itemsIn, type Node, partsOf } from "./syntax.ts";
import {
  isData,
  itemsOf,
  type Operand,
  pathOf,
  Scope,
  type StaticClass,
  type StaticValue,
  textOf,
  unknown,
} from "./values.ts";
import { type Frame, type ItemUse, inBranch } from "./walk.ts";

/** Doubling a text or a list line after line must not fill the memory. */
const LARGEST_CONSTANT = 10_000;

export function evaluate(node: Node, frame: Frame): StaticValue {
  const value = valueAt(node, frame);
  const path = pathOf(value);
  if (path) for (const observer of frame.walk.observers) observer.mention?.(path, node);
  return value;
}

function valueAt(node: Node, frame: Frame): StaticValue {
  const { syntax } = frame.walk;
  switch (node.name) {
    case "VariableName":
      return variable(syntax.textOf(node), frame);
    case "String":
    case "FormatString":
    case "ContinuedString": {
      const text = readString(node, syntax, (replacement) => interpolatedText(replacement, frame));
      return text === undefined ? unknown() : { kind: "text", text };
    }
    case "Number":
      return number(syntax.textOf(node));
    case "Boolean":
      return { kind: "boolean", value: syntax.textOf(node) === "True" };
    case "None":
      return { kind: "none" };
    case "ParenthesizedExpression":
      return evaluateRun(partsOf(node).slice(1, -1), frame);
    case "ArrayExpression":
    case "TupleExpression":
    case "SetExpression":
      return listOf(itemsIn(node), frame);
    case "DictionaryExpression":
      return dictOf(node, frame);
    case "MemberExpression":
      return member(node, frame);
    case "CallExpression":
      return called(node, frame);
    case "UnaryExpression":
    case "BinaryExpression":
      return operation(node, frame);
    case "NamedExpression":
      return named(node, frame);
    case "LambdaExpression":
    case "ConditionalExpression":
      return inBranch(frame, "condition", (inner) => evaluateInOwnScope(node, inner));
    default:
      if (!node.name.includes("Comprehension")) return evaluateAll(partsOf(node), frame);
      return inBranch(frame, "loop", (inner) => evaluateInOwnScope(node, inner));
  }
}

/** Visits expressions for the uses inside them, without computing their value. */
export function evaluateAll(nodes: readonly Node[], frame: Frame): StaticValue {
  for (const node of nodes) evaluate(node, frame);
  return unknown();
}

export function evaluateRun(run: readonly Node[], frame: Frame): StaticValue {
  return run.length === 1 && run[0] ? evaluate(run[0], frame) : evaluateAll(run, frame);
}

/** Evaluates a lambda or a comprehension, whose own names hide those outside. */
function evaluateInOwnScope(node: Node, frame: Frame): StaticValue {
  const scope = new Scope(frame.scope);
  const parts = partsOf(node);
  let isTarget = false;
  for (const part of parts) {
    if (part.name === "for" || part.name === "in") isTarget = part.name === "for";
    if (!isTarget && part.name !== "ParamList") continue;
    for (const name of findAll(part, "VariableName")) {
      scope.bind(frame.walk.syntax.textOf(name), unknown(), frame.branch);
    }
  }
  return evaluateAll(parts, { ...frame, scope });
}

export function variable(name: string, { scope, walk }: Frame): StaticValue {
  const value = scope.find(name) ?? { kind: "import", path: name };
  return walk.globals.has(name) && isData(value) ? unknown() : value;
}

function interpolatedText(replacement: Node, frame: Frame): string | undefined {
  const value = evaluateRun(partsOf(replacement).slice(1, -1), frame);
  const text = value.kind === "number" && value.integer ? value.text : textOf(value);
  return text !== undefined && text.length < LARGEST_CONSTANT ? text : undefined;
}

function number(written: string): StaticValue {
  const digits = written.replaceAll("_", "");
  if (/^(\d+|0[box][\da-f]+)$/i.test(digits)) {
    return { kind: "number", text: String(BigInt(digits)), integer: true };
  }
  const value = Number(digits);
  return Number.isFinite(value) ? { kind: "number", text: String(value), integer: false } : unknown();
}

export function listOf(runs: readonly Node[][], frame: Frame): StaticValue {
  const pieces = runs.map((run) =>
    run[0]?.name === "*" ? itemsOf(evaluateRun(run.slice(1), frame)) : [evaluateRun(run, frame)],
  );
  return joined(pieces);
}

function joined(pieces: readonly (StaticValue[] | undefined)[]): StaticValue {
  const items = pieces.flatMap((piece) => piece ?? []);
  return pieces.includes(undefined) || items.length > LARGEST_CONSTANT ? unknown() : { kind: "list", items };
}

function dictOf(node: Node, frame: Frame): StaticValue {
  const entries = new Map<string, Operand>();
  let isWhole = true;
  for (const run of itemsIn(node)) {
    const [key, , value] = run.map((part) => evaluate(part, frame));
    const text = textOf(key);
    if (text === undefined || !value || !run[2]) isWhole = false;
    else entries.set(text, { value, node: run[2] });
  }
  return isWhole ? { kind: "dict", entries } : unknown();
}

function member(node: Node, frame: Frame): StaticValue {
  const { firstChild: first, lastChild: last } = node;
  if (!first || !last) return unknown();
  const owner = evaluate(first, frame);
  if (last.name === "PropertyName") return attribute(owner, frame.walk.syntax.textOf(last));

  const key = keyOf(last, frame);
  noteItem({ how: "read", owner, key, node }, frame);
  if (pathOf(owner) !== "sys.argv") return unknown();
  return { kind: "import", path: `sys.argv${frame.walk.syntax.textOf(last).replace(/\s/g, "")}` };
}

export function keyOf(subscript: Node, frame: Frame): StaticValue {
  return evaluateRun(partsOf(subscript).slice(1, -1), frame);
}

export function noteItem(use: Omit<ItemUse, "branch">, { walk, branch }: Frame): void {
  for (const observer of walk.observers) observer.item?.({ ...use, branch });
}

export function attribute(owner: StaticValue, name: string): StaticValue {
  const field = owner.kind === "instance" ? owner.fields.get(name) : undefined;
  const ofClass = owner.kind === "instance" ? owner.of : owner;
  const value = field ?? (ofClass.kind === "class" ? inherited(ofClass, name) : undefined);
  if (!value) return { kind: "member", of: owner, name };
  // An enum's member is not what it is assigned, and any other may be assigned again.
  if (isData(value)) return unknown();
  return value.kind === "function" && !field ? { ...value, self: owner } : value;
}

function inherited(owner: StaticClass, name: string): StaticValue | undefined {
  const base = owner.bases.find((candidate) => candidate.kind === "class");
  return owner.scope.own(name) ?? (base && inherited(base, name));
}

function called(node: Node, frame: Frame): StaticValue {
  const [callee, list] = partsOf(node);
  if (!callee || !list) return unknown();
  return makeCall(createCall(evaluate(callee, frame), itemsIn(list), node, frame), frame);
}

function named(node: Node, frame: Frame): StaticValue {
  const [name, , ...run] = partsOf(node);
  const value = evaluateRun(run, frame);
  if (name) frame.scope.bind(frame.walk.syntax.textOf(name), value, frame.branch);
  return value;
}

function operation(node: Node, frame: Frame): StaticValue {
  const parts = partsOf(node);
  const values = parts.map((part) => evaluate(part, frame));
  const [left, right] = [values[0], values.at(-1)];
  const sign = parts.at(-2);
  if (!left || !right || !sign) return unknown();
  const operator = frame.walk.syntax.textOf(sign);

  if (operator === "in") noteItem({ how: "test", owner: right, key: left, node }, frame);
  if (operator === "-" && parts.length === 2 && right.kind === "number" && !right.text.startsWith("-")) {
    return { ...right, text: `-${right.text}` };
  }
  if (operator !== "+") return unknown();
  if (left.kind === "text" && right.kind === "text") {
    const text = left.text + right.text;
    return text.length > LARGEST_CONSTANT ? unknown() : { kind: "text", text };
  }
  return joined([itemsOf(left), itemsOf(right)]);
}
