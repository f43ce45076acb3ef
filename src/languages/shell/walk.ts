import {
  type AndOr,
  type Case,
  type For,
  forEachChild,
  type If,
  type ParsedScript,
  type Select,
  type SyntaxNode,
  type While,
} from "unbash";
import { visitCommand } from "./commands.ts";
import { noteCase, noteGuardedDefault, noteRequired, noteTest } from "./conditions.ts";
import { visitArithmetic, visitExpansion } from "./expansions.ts";
import { knownText } from "./known-text.ts";
import { findOptions } from "./options/find.ts";
import { embeddedIn } from "./syntax.ts";
import type { WalkState } from "./walk-state.ts";

const MOST_ROUNDS = 32;

/** Visits a node as the shell would run it. */
export function walk(node: SyntaxNode, state: WalkState): void {
  switch (node.type) {
    case "Command":
      visitCommand(node, state);
      break;
    case "SimpleExpansion":
    case "ParameterExpansion":
      visitExpansion(node, state);
      break;
    case "Function":
      state.functions.set(node.name.value, { node: node.body, file: state.frame.file });
      break;
    case "If":
      visitIf(node, state);
      break;
    case "AndOr":
      visitAndOr(node, state);
      break;
    case "Case":
      visitCase(node, state);
      break;
    case "While":
    case "For":
      if (findOptions(node, state)) visitOptionLoop(node, state);
      else visitLoop(node, state);
      break;
    case "Select":
      visitLoop(node, state);
      break;
    case "Subshell":
      state.inSubshell(() => state.visit(node.body));
      break;
    case "Pipeline":
      if (node.commands.length === 1) state.visit(node.commands[0]);
      else for (const command of node.commands) state.inSubshell(() => state.visit(command));
      break;
    case "CommandExpansion":
    case "ProcessSubstitution":
    case "ArithmeticCommandExpansion":
      if (node.script) visitSubstitution(node.script, node.pos, state);
      break;
    case "Redirected":
      for (const redirect of node.redirects) state.visit(redirect);
      state.visit(node.command);
      break;
    case "FileDescriptorVariable":
      state.scope.set(node.name, {});
      break;
    case "Coproc":
      state.inSubshell(() => state.visit(node.body));
      state.scope.set(`${node.name?.value ?? "COPROC"}_PID`, {});
      break;
    case "ArithmeticBinary":
    case "ArithmeticUnary":
    case "ArithmeticWord":
      visitArithmetic(node, state);
      break;
    case "TestUnary":
    case "TestBinary":
      forEachChild(node, state.visit);
      noteTest(node, state);
      break;
    default:
      forEachChild(node, state.visit);
  }
}

function visitIf(node: If, state: WalkState): void {
  state.visit(node.clause);
  noteGuardedDefault(node.clause, true, node.then, state);
  if (node.else && node.elif.length === 0) noteGuardedDefault(node.clause, false, node.else, state);
  noteRequired(node.clause, true, node.then, state);
  if (node.else) noteRequired(node.clause, false, node.else, state);

  for (const { clause } of node.elif) state.walkOptional(() => state.visit(clause));
  const branches = [node.then, ...node.elif.map((elif) => elif.then), node.else];
  state.oneOf(branches.map((branch) => () => state.visit(branch)));
}

function visitAndOr({ commands, operators }: AndOr, state: WalkState): void {
  const [first, second] = commands;
  state.visit(first);
  if (!first || !second) return;
  noteGuardedDefault(first, operators[0] === "&&", second, state);
  const last = commands.at(-1) ?? second;
  for (const test of commands.slice(0, -1)) noteRequired(test, operators.at(-1) === "&&", last, state);
  // In `test && a || b`, one of the two runs.
  if (operators.join("") === "&&||") {
    state.oneOf([() => state.visit(second), () => state.visit(commands[2])]);
  } else if (operators.join("") !== "||" || !passesFailureOn(second)) {
    state.walkOptional(() => commands.slice(1).forEach(state.visit));
  }
}

function passesFailureOn(node: SyntaxNode): boolean {
  return (
    node.type === "Command" && node.name?.value === "exit" && node.args.every(({ text }) => text === "$?")
  );
}

function visitCase(node: Case, state: WalkState): void {
  state.visit(node.word);
  const patterns = node.items.flatMap((item) => item.pattern);
  patterns.forEach(state.visit);
  noteCase(node, state);
  const branches = node.items.map((item) => () => state.visit(item.body));
  state.oneOf(patterns.some(({ text }) => text === "*") ? branches : [...branches, () => {}]);
}

/** Keeps `rest`, which was already read from the loop's arms, and ignores an `exit` in an arm such as `--help`. */
function visitOptionLoop(node: While | For, state: WalkState): void {
  const { rest, mayHaveFinished } = state;
  visitLoop(node, state);
  Object.assign(state, { rest, mayHaveFinished });
}

function visitLoop(node: While | For | Select, state: WalkState): void {
  if (node.type === "While") {
    state.visit(node.clause);
    visitBody(node, state);
    return;
  }
  if (!node.wordlist) state.usesArguments();
  node.wordlist?.forEach(state.visit);
  // Over a short list of known words, each round may read another file or variable.
  const known = node.wordlist?.slice(0, MOST_ROUNDS).map((word) => knownText(word, state)) ?? [];
  const rounds = new Set(known.map((text) => (/[\s*?[]/.test(text ?? "") ? undefined : text)));
  for (const text of rounds.size > 0 ? rounds : [undefined]) {
    state.scope.set(node.name.value, { text });
    visitBody(node, state);
    if (!state.patient) break;
  }
  state.scope.set(node.name.value, {});
}

function visitBody(loop: While | For | Select, state: WalkState): void {
  state.walkOptional(() => {
    state.visit(loop.body);
    // A `break` may have come before an `exit`.
    state.scope.exited = false;
  });
}

function visitSubstitution(script: ParsedScript, offset: number, state: WalkState): void {
  state.inSubshell(() => {
    if (script.source !== undefined) state.frame.file = embeddedIn(state.frame.file, offset, script.source);
    state.noteParseErrors(script, state.frame.file);
    state.visit(script);
  });
}
