import {
  type ArithmeticExpression,
  type Assignment,
  forEachChild,
  type ParameterExpansionPart,
} from "unbash";
import { truthOf } from "../booleans.ts";
import { addDefault, type Input } from "./inputs.ts";
import { knownText, variableText } from "./known-text.ts";
import type { Binding } from "./scope.ts";
import { type Expansion, fallbackOf, literalOf, nameOf, soleExpansion } from "./syntax.ts";
import type { WalkState } from "./walk-state.ts";

const ARGUMENT = /^([1-9]\d*|[@*])$/;
const ARITHMETIC_ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;

export function visitExpansion(expansion: Expansion, state: WalkState): void {
  const name = nameOf(expansion);
  if (ARGUMENT.test(name)) state.usesArguments();
  state.uses.addRead(name, expansion);
  if (expansion.type === "SimpleExpansion") {
    state.read(name, expansion);
    return;
  }
  const { index, operation, prefix } = expansion;
  if (operation?.type === "Names") return;
  state.visit(index);
  // The environment holds no arrays.
  if (index) state.visit(operation);
  else if (prefix === "!") visitIndirect(expansion, state);
  else readWithOperation(name, expansion, state);
}

function visitIndirect(expansion: ParameterExpansionPart, state: WalkState): void {
  if (expansion.parameter === "#") state.usesArguments();
  state.read(expansion.parameter, expansion);
  readWithOperation(variableText(expansion.parameter, state) ?? "", expansion, state);
}

function readWithOperation(name: string, expansion: ParameterExpansionPart, state: WalkState): void {
  const { operation } = expansion;
  if (operation?.type !== "Default") {
    state.read(name, expansion);
    state.visit(operation);
    return;
  }
  const { operator, operand } = operation;
  const fallback = fallbackOf(expansion);
  const before = state.scope.get(name);
  // `${FAILED:-0}` and `${FOUND:-}` are only defaults for a flag that the script may set itself.
  const literal = literalOf(fallback);
  const expectsOutside = fallback !== undefined && literal !== "" && truthOf(literal) !== false;
  const input = state.read(name, expansion, { expectsOutside });
  state.walkOptional(() => state.visit(operand));

  if (fallback) addDefault(input, fallback);
  if (operator.endsWith("?") && input && state.certain) {
    input.required = true;
    input.refusesEmpty ||= operator === ":?";
  }
  if (operator.endsWith("+")) {
    notePresenceTest(state.inputIn(name), operator === "+");
    noteTested(expansion, state);
  }
  if (operator.endsWith("=") && (!before || before.maybe)) {
    state.scope.set(name, { text: knownText(operand, state), written: operand, carries: input?.name });
  }
}

export function notePresenceTest(input: Input | undefined, whetherSet: boolean): void {
  if (input) input[whetherSet ? "testsSet" : "testsEmpty"] = true;
}

/** Notes a read that only feeds a test, and the read that the tested variable was copied from. */
export function noteTested(expansion: Expansion | undefined, state: WalkState): void {
  if (!expansion) return;
  const name = nameOf(expansion);
  state.uses.markTest(expansion);
  const copied = soleExpansion(state.scope.get(name)?.written);
  if (copied) state.uses.markCopy(copied, name);
}

/** Reads what an assignment reads, and returns what the variable then holds. */
export function evaluateAssignment(assignment: Assignment, state: WalkState): Binding {
  const { name, value, index, append } = assignment;
  state.visit(index);
  state.visit(value);
  if (index || value.type === "ArrayValue") return {};
  if (append) {
    state.read(name, assignment);
    return {};
  }
  const copied = soleExpansion(value);
  const fallback = fallbackOf(copied);
  // `X=${X:-}` is how a script says that X may come from outside.
  if (copied && fallback && nameOf(copied) === name)
    addDefault(state.read(name, copied, { expectsOutside: true }), fallback);
  const carries = copied && keepsValue(copied) ? state.inputIn(nameOf(copied))?.name : undefined;
  return { text: knownText(value, state), written: value, carries };
}

/** Whether an expansion gives the variable's own value, if it has one. */
export function keepsValue(expansion: Expansion): boolean {
  if (expansion.type === "SimpleExpansion") return true;
  const { prefix, operation } = expansion;
  if (prefix) return false;
  if (operation?.type === "Default") return !operation.operator.endsWith("+");
  return !operation || operation.type === "CaseModification";
}

export function visitArithmetic(node: ArithmeticExpression, state: WalkState): void {
  if (node.type === "ArithmeticBinary" && ARITHMETIC_ASSIGNMENT.test(node.operator)) {
    state.visit(node.right);
    setCounter(node.left, state);
  } else if (node.type === "ArithmeticUnary" && /^(\+\+|--)$/.test(node.operator)) {
    setCounter(node.operand, state);
  } else {
    forEachChild(node, state.visit);
    if (node.type !== "ArithmeticWord") return;
    const [, bare, expanded] = /^(?:(\w+)|\$\{?(\w+)(?::?-\w*)?\}?)$/.exec(node.value) ?? [];
    if (expanded !== undefined && ARGUMENT.test(expanded)) state.usesArguments();
    const name = bare ?? expanded ?? "";
    if (!node.parts) state.read(name, node);
    state.uses.addRead(name, node);
    state.inputIn(name)?.compared.add("1");
  }
}

/** A counter that starts unset counts from zero; it is no input. */
function setCounter(target: ArithmeticExpression, state: WalkState): void {
  if (target.type === "ArithmeticWord") state.scope.set(target.value.replace(/\[.*/s, ""), {});
}
