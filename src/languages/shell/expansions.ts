import {
  type ArithmeticExpression,
  type Assignment,
  forEachChild,
  type ParameterExpansionPart,
} from "unbash";
import { truthOf } from "../booleans.ts";
import { addDefault, type Input } from "./inputs.ts";
import { knownText, variableText } from "./known-text.ts";
import type { Reading } from "./reading.ts";
import type { Binding } from "./scope.ts";
import { type Expansion, fallbackOf, literalOf, nameOf, soleExpansion } from "./syntax.ts";

const ARGUMENT = /^([1-9]\d*|[@*])$/;
const ARITHMETIC_ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;

export function visitExpansion(expansion: Expansion, reading: Reading): void {
  const name = nameOf(expansion);
  if (ARGUMENT.test(name)) reading.usesArguments();
  reading.uses.addRead(name, expansion);
  if (expansion.type === "SimpleExpansion") {
    reading.read(name, expansion);
    return;
  }
  const { index, operation, prefix } = expansion;
  if (operation?.type === "Names") return;
  reading.visit(index);
  // The environment holds no arrays.
  if (index) reading.visit(operation);
  else if (prefix === "!") visitIndirect(expansion, reading);
  else readWithOperation(name, expansion, reading);
}

function visitIndirect(expansion: ParameterExpansionPart, reading: Reading): void {
  if (expansion.parameter === "#") reading.usesArguments();
  reading.read(expansion.parameter, expansion);
  readWithOperation(variableText(expansion.parameter, reading) ?? "", expansion, reading);
}

function readWithOperation(name: string, expansion: ParameterExpansionPart, reading: Reading): void {
  const { operation } = expansion;
  if (operation?.type !== "Default") {
    reading.read(name, expansion);
    reading.visit(operation);
    return;
  }
  const { operator, operand } = operation;
  const fallback = fallbackOf(expansion);
  const before = reading.scope.get(name);
  // `${FAILED:-0}` and `${FOUND:-}` only stand in for a flag that was never raised.
  const literal = literalOf(fallback);
  const expectsOutside = fallback !== undefined && literal !== "" && truthOf(literal) !== false;
  const input = reading.read(name, expansion, { expectsOutside });
  reading.perhaps(() => reading.visit(operand));

  if (fallback) addDefault(input, fallback);
  if (operator.endsWith("?") && input && reading.certain) {
    input.required = true;
    input.refusesEmpty ||= operator === ":?";
  }
  if (operator.endsWith("+")) {
    noteAsked(reading.inputIn(name), operator === "+");
    noteTested(expansion, reading);
  }
  if (operator.endsWith("=") && (!before || before.maybe)) {
    reading.scope.set(name, { text: knownText(operand, reading), written: operand, carries: input?.name });
  }
}

export function noteAsked(input: Input | undefined, whetherSet: boolean): void {
  if (input) input[whetherSet ? "asksSet" : "asksEmpty"] = true;
}

/** Notes a read that only feeds a test, and the read that the tested variable was copied from. */
export function noteTested(expansion: Expansion | undefined, reading: Reading): void {
  if (!expansion) return;
  const name = nameOf(expansion);
  reading.uses.markTest(expansion);
  const copied = soleExpansion(reading.scope.get(name)?.written);
  if (copied) reading.uses.markCopy(copied, name);
}

/** Reads what an assignment reads, and returns what the variable then holds. */
export function evaluateAssignment(assignment: Assignment, reading: Reading): Binding {
  const { name, value, index, append } = assignment;
  reading.visit(index);
  reading.visit(value);
  if (index || value.type === "ArrayValue") return {};
  if (append) {
    reading.read(name, assignment);
    return {};
  }
  const copied = soleExpansion(value);
  const fallback = fallbackOf(copied);
  // `X=${X:-}` is how a script says that X may come from outside.
  if (copied && fallback && nameOf(copied) === name)
    addDefault(reading.read(name, copied, { expectsOutside: true }), fallback);
  const carries = copied && keepsValue(copied) ? reading.inputIn(nameOf(copied))?.name : undefined;
  return { text: knownText(value, reading), written: value, carries };
}

/** Whether an expansion gives the variable's own value, if it has one. */
export function keepsValue(expansion: Expansion): boolean {
  if (expansion.type === "SimpleExpansion") return true;
  const { prefix, operation } = expansion;
  if (prefix) return false;
  if (operation?.type === "Default") return !operation.operator.endsWith("+");
  return !operation || operation.type === "CaseModification";
}

export function visitArithmetic(node: ArithmeticExpression, reading: Reading): void {
  if (node.type === "ArithmeticBinary" && ARITHMETIC_ASSIGNMENT.test(node.operator)) {
    reading.visit(node.right);
    setCounter(node.left, reading);
  } else if (node.type === "ArithmeticUnary" && /^(\+\+|--)$/.test(node.operator)) {
    setCounter(node.operand, reading);
  } else {
    forEachChild(node, reading.visit);
    if (node.type !== "ArithmeticWord") return;
    const [, bare, expanded] = /^(?:(\w+)|\$\{?(\w+)(?::?-\w*)?\}?)$/.exec(node.value) ?? [];
    if (expanded !== undefined && ARGUMENT.test(expanded)) reading.usesArguments();
    const name = bare ?? expanded ?? "";
    if (!node.parts) reading.read(name, node);
    reading.uses.addRead(name, node);
    reading.inputIn(name)?.compared.add("1");
  }
}

/** A counter that starts unset counts from zero; it is no input. */
function setCounter(target: ArithmeticExpression, reading: Reading): void {
  if (target.type === "ArithmeticWord") reading.scope.set(target.value.replace(/\[.*/s, ""), {});
}
