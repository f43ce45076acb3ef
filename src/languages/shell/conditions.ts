import type { Case, Command, SyntaxNode, TestBinaryExpression, TestUnaryExpression, Word } from "unbash";
import { seemsToFail } from "../booleans.ts";
import { keepsValue, notePresenceTest, noteTested } from "./expansions.ts";
import { addDefault, type Input } from "./inputs.ts";
import {
  assignmentsOf,
  descendantsOf,
  type Expansion,
  isExpansion,
  literalOf,
  literalPart,
  nameOf,
  partsOf,
  soleExpansion,
  unwrapped,
  wordsOf,
} from "./syntax.ts";
import type { WalkState } from "./walk-state.ts";

type Test =
  Pick<TestUnaryExpression, "operator" | "operand"> | Omit<TestBinaryExpression, "type" | "pos" | "end">;

const NUMERIC = /^-(eq|ne|gt|ge|lt|le)$/;
const TEXTUAL = /^(==?|!=)$/;

/** The tests that a `[` or `test` command joins with `-a` and `-o`. */
export function testsIn(command: Command): Test[] {
  const groups: Word[][] = [[]];
  for (const word of wordsOf(command)) {
    if (word.text === "-a" || word.text === "-o") groups.push([]);
    else if (!/^[\]!()]$/.test(word.value)) groups.at(-1)?.push(word);
  }
  return groups.flatMap(([first, second, third]): Test[] => {
    if (!first) return [];
    if (!second) return [{ operator: "-n", operand: first }];
    return [
      third
        ? { operator: second.value, left: first, right: third }
        : { operator: first.value, operand: second },
    ];
  });
}

/** Learns from a test how the script spells a boolean. */
export function noteTest(test: Test, state: WalkState): void {
  if (!("operand" in test)) {
    noteComparison(test.left, test.operator, test.right, state);
    noteComparison(test.right, test.operator, test.left, state);
  } else if (test.operator === "-v") {
    const name = literalOf(test.operand) ?? "";
    state.read(name, test.operand);
    notePresenceTest(state.inputIn(name), true);
  } else if (test.operator === "-n" || test.operator === "-z") {
    notePresenceTest(inputOf(test.operand, state), false);
    noteTested(soleExpansion(test.operand), state);
  }
}

export function noteCase({ word, items }: Case, state: WalkState): void {
  const subject = subjectOf(word, state);
  if (!subject) return;
  const patterns = items.flatMap((item) => item.pattern);
  const literals = patterns.map(literalOf);
  if (!literals.includes(undefined)) noteTested(subject.expansion, state);
  const onlyAsksEmpty = literals.every((literal) => literal === subject.prefix || literal === "*");
  if (onlyAsksEmpty) notePresenceTest(subject.input, false);
  else state.uses.markCompared(nameOf(subject.expansion));
  for (const pattern of patterns) {
    // Turns a pattern into one text that it matches: `[Yy]es` gives "Yes", and `y*` gives "y".
    const sample = literalOf(pattern)?.replace(/\[(\w)\w*\]|\*/g, "$1");
    if (sample?.startsWith(subject.prefix)) subject.input?.compared.add(sample.slice(subject.prefix.length));
  }
}

export function inputOf(word: Word | undefined, state: WalkState): Input | undefined {
  const expansion = soleExpansion(word);
  return expansion && keepsValue(expansion) ? state.inputIn(nameOf(expansion)) : undefined;
}

interface Subject {
  /** Undefined where the script has set the variable itself. */
  input: Input | undefined;
  expansion: Expansion;
  prefix: string;
}

/** The variable in `"$X"`, or in `"x$X"` as older scripts write it. */
function subjectOf(word: Word, state: WalkState): Subject | undefined {
  const parts = partsOf(word);
  const expansion = parts.pop();
  if (!isExpansion(expansion) || !keepsValue(expansion)) return undefined;
  const input = state.inputIn(nameOf(expansion));
  const before = parts.map(literalPart);
  return before.includes(undefined) ? undefined : { input, expansion, prefix: before.join("") };
}

function noteComparison(word: Word, operator: string, other: Word, state: WalkState): void {
  const subject = subjectOf(word, state);
  if (!subject) return;
  const { input, prefix } = subject;
  const literal = literalOf(other);
  if (literal !== prefix) state.uses.markCompared(nameOf(subject.expansion));
  if (NUMERIC.test(operator)) input?.compared.add("1");
  else if (operator === "=~") for (const choice of other.text.split(/\W+/)) input?.compared.add(choice);
  else if (TEXTUAL.test(operator) && literal?.startsWith(prefix)) {
    noteTested(subject.expansion, state);
    if (literal === prefix) notePresenceTest(input, false);
    else input?.compared.add(literal.slice(prefix.length));
  }
}

/** Finds the default in `[ -z "$X" ] && X=d`: `branch` runs when `condition` comes out as `outcome`. */
export function noteGuardedDefault(
  condition: SyntaxNode,
  outcome: boolean,
  branch: SyntaxNode,
  state: WalkState,
): void {
  const command = unwrapped(branch);
  const [assignment] = command.type === "Command" ? assignmentsOf(command) : [];
  if (assignment?.value.type !== "Word" || state.scope.get(assignment.name)) return;
  const test = soleTest(unwrapped(condition));
  if (!test || !("operand" in test) || test.operator !== (outcome ? "-z" : "-n")) return;
  const tested = soleExpansion(test.operand);
  if (tested && nameOf(tested) === assignment.name)
    addDefault(state.inputs.get(assignment.name), assignment.value);
}

/** Finds what `[ -z "$X" ] && exit 1` requires: `branch` runs when `condition` comes out as `outcome`. */
export function noteRequired(
  condition: SyntaxNode,
  outcome: boolean,
  branch: SyntaxNode,
  state: WalkState,
): void {
  if (!seemsToFail(state.frame.file.text.slice(branch.pos, branch.end))) return;
  for (const test of descendantsOf(condition).flatMap(testsOf)) {
    const word = emptyWordOf(test, outcome);
    const expansion = word && partsOf(word).findLast(isExpansion);
    if (expansion) state.uses.markRequired(nameOf(expansion));
  }
}

function testsOf(node: SyntaxNode): Test[] {
  if (node.type === "TestUnary" || node.type === "TestBinary") return [node];
  return node.type === "Command" && /^(\[|test)$/.test(node.name?.value ?? "") ? testsIn(node) : [];
}

/** The word that is empty if a test has this outcome. */
function emptyWordOf(test: Test, outcome: boolean): Word | undefined {
  if ("operand" in test) return test.operator === (outcome ? "-z" : "-n") ? test.operand : undefined;
  const isEqual = TEXTUAL.test(test.operator) && (test.operator !== "!=") === outcome;
  return isEqual && /^x?$/.test(literalOf(test.right) ?? "?") ? test.left : undefined;
}

function soleTest(node: SyntaxNode): Test | undefined {
  if (node.type === "TestCommand") return node.expression.type === "TestUnary" ? node.expression : undefined;
  if (node.type !== "Command" || !/^(\[|test)$/.test(node.name?.value ?? "")) return undefined;
  const tests = testsIn(node);
  return tests.length === 1 && !node.args.some(({ text }) => text === "!") ? tests[0] : undefined;
}
