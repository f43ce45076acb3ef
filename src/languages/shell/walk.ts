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
import { embeddedIn } from "./file.ts";
import { knownText } from "./known-text.ts";
import { findOptions } from "./options/find.ts";
import type { Reading } from "./reading.ts";

const MOST_ROUNDS = 32;

/** Visits a node as the shell would run it. */
export function walk(node: SyntaxNode, reading: Reading): void {
  switch (node.type) {
    case "Command":
      visitCommand(node, reading);
      break;
    case "SimpleExpansion":
    case "ParameterExpansion":
      visitExpansion(node, reading);
      break;
    case "Function":
      reading.functions.set(node.name.value, { node: node.body, file: reading.frame.file });
      break;
    case "If":
      visitIf(node, reading);
      break;
    case "AndOr":
      visitAndOr(node, reading);
      break;
    case "Case":
      visitCase(node, reading);
      break;
    case "While":
    case "For":
      if (findOptions(node, reading)) visitOptionLoop(node, reading);
      else visitLoop(node, reading);
      break;
    case "Select":
      visitLoop(node, reading);
      break;
    case "Subshell":
      reading.inSubshell(() => reading.visit(node.body));
      break;
    case "Pipeline":
      if (node.commands.length === 1) reading.visit(node.commands[0]);
      else for (const command of node.commands) reading.inSubshell(() => reading.visit(command));
      break;
    case "CommandExpansion":
    case "ProcessSubstitution":
    case "ArithmeticCommandExpansion":
      if (node.script) visitSubstitution(node.script, node.pos, reading);
      break;
    case "Redirected":
      for (const redirect of node.redirects) reading.visit(redirect);
      reading.visit(node.command);
      break;
    case "FileDescriptorVariable":
      reading.scope.set(node.name, {});
      break;
    case "Coproc":
      reading.inSubshell(() => reading.visit(node.body));
      reading.scope.set(`${node.name?.value ?? "COPROC"}_PID`, {});
      break;
    case "ArithmeticBinary":
    case "ArithmeticUnary":
    case "ArithmeticWord":
      visitArithmetic(node, reading);
      break;
    case "TestUnary":
    case "TestBinary":
      forEachChild(node, reading.visit);
      noteTest(node, reading);
      break;
    default:
      forEachChild(node, reading.visit);
  }
}

function visitIf(node: If, reading: Reading): void {
  reading.visit(node.clause);
  noteGuardedDefault(node.clause, true, node.then, reading);
  if (node.else && node.elif.length === 0) noteGuardedDefault(node.clause, false, node.else, reading);
  noteRequired(node.clause, true, node.then, reading);
  if (node.else) noteRequired(node.clause, false, node.else, reading);

  for (const { clause } of node.elif) reading.perhaps(() => reading.visit(clause));
  const branches = [node.then, ...node.elif.map((elif) => elif.then), node.else];
  reading.oneOf(branches.map((branch) => () => reading.visit(branch)));
}

function visitAndOr({ commands, operators }: AndOr, reading: Reading): void {
  const [first, second] = commands;
  reading.visit(first);
  if (!first || !second) return;
  noteGuardedDefault(first, operators[0] === "&&", second, reading);
  const last = commands.at(-1) ?? second;
  for (const test of commands.slice(0, -1)) noteRequired(test, operators.at(-1) === "&&", last, reading);
  // In `test && a || b`, one of the two runs.
  if (operators.join("") === "&&||") {
    reading.oneOf([() => reading.visit(second), () => reading.visit(commands[2])]);
  } else if (operators.join("") !== "||" || !passesFailureOn(second)) {
    reading.perhaps(() => commands.slice(1).forEach(reading.visit));
  }
}

function passesFailureOn(node: SyntaxNode): boolean {
  return (
    node.type === "Command" && node.name?.value === "exit" && node.args.every(({ text }) => text === "$?")
  );
}

function visitCase(node: Case, reading: Reading): void {
  reading.visit(node.word);
  const patterns = node.items.flatMap((item) => item.pattern);
  patterns.forEach(reading.visit);
  noteCase(node, reading);
  const ways = node.items.map((item) => () => reading.visit(item.body));
  reading.oneOf(patterns.some(({ text }) => text === "*") ? ways : [...ways, () => {}]);
}

/** Its arms have already said whether it takes other words, and an `exit` in them is not how a run ends. */
function visitOptionLoop(node: While | For, reading: Reading): void {
  const { rest, mayHaveFinished } = reading;
  visitLoop(node, reading);
  Object.assign(reading, { rest, mayHaveFinished });
}

function visitLoop(node: While | For | Select, reading: Reading): void {
  if (node.type === "While") {
    reading.visit(node.clause);
    visitBody(node, reading);
    return;
  }
  if (!node.wordlist) reading.usesArguments();
  node.wordlist?.forEach(reading.visit);
  // Over a short list of known words, each round may read another file or variable.
  const known = node.wordlist?.slice(0, MOST_ROUNDS).map((word) => knownText(word, reading)) ?? [];
  const rounds = new Set(known.map((text) => (/[\s*?[]/.test(text ?? "") ? undefined : text)));
  for (const text of rounds.size > 0 ? rounds : [undefined]) {
    reading.scope.set(node.name.value, { text });
    visitBody(node, reading);
    if (!reading.patient) break;
  }
  reading.scope.set(node.name.value, {});
}

function visitBody(loop: While | For | Select, reading: Reading): void {
  reading.perhaps(() => {
    reading.visit(loop.body);
    // A `break` may have come before an `exit`.
    reading.scope.exited = false;
  });
}

function visitSubstitution(script: ParsedScript, offset: number, reading: Reading): void {
  reading.inSubshell(() => {
    if (script.source !== undefined)
      reading.frame.file = embeddedIn(reading.frame.file, offset, script.source);
    reading.noteParseErrors(script, reading.frame.file);
    reading.visit(script);
  });
}
