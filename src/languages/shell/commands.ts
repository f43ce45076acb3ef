import type { Command, Word } from "unbash";
import { applyBuiltin, DECLARING, visitDeclaring } from "./builtins.ts";
import { inputOf } from "./conditions.ts";
import { evaluateAssignment } from "./expansions.ts";
import { knownText } from "./known-text.ts";
import type { Code, Frame, Reading } from "./reading.ts";
import type { Binding } from "./scope.ts";
import { followSource } from "./sourcing.ts";
import { isAllArguments, wordsOf } from "./syntax.ts";

/** Their words are text, even where one is the name of a function. */
const RUNS_NO_WORD = /^(echo|printf|trap|unset|type|command|which|\[|test)$/;

/** After so many calls with the same words, a function is taken to do again what it did. */
const WALKS_PER_CALL = 3;

export function visitCommand(command: Command, reading: Reading): void {
  const { scope } = reading;
  const assignments = command.prefix.filter((node) => node.type === "Assignment");
  for (const redirect of command.redirects) reading.visit(redirect);
  if (!command.name) {
    for (const assignment of assignments) scope.set(assignment.name, evaluateAssignment(assignment, reading));
    return;
  }
  if (DECLARING.has(command.name.value)) {
    visitDeclaring(command, reading);
    return;
  }

  const run = prepare(command, command.name, reading);
  // `X=1 command` holds for that command alone, and not for its words.
  const hidden = new Map(assignments.map(({ name }) => [name, scope.get(name)]));
  for (const assignment of assignments) scope.set(assignment.name, evaluateAssignment(assignment, reading));
  run();
  restore(hidden, reading);
}

/** Reads a command's words, and returns what the command then does. */
function prepare(command: Command, nameWord: Word, reading: Reading): () => void {
  reading.visit(nameWord);
  const name = knownText(nameWord, reading) ?? "";
  const words = wordsOf(command);
  const called = reading.functions.get(name);
  if (called) {
    const args = argumentsFrom(words, reading);
    return () => {
      callFunction(called, args, reading);
      callNamed(words, reading);
    };
  }
  const [path, ...others] = words[0]?.text === "--" ? words.slice(1) : words;
  if (path && (name === "source" || name === ".")) {
    reading.visit(path);
    const args = others.length > 0 ? argumentsFrom(others, reading) : reading.frame.args;
    return () => followSource(path, args, reading);
  }

  for (const argument of command.args) reading.visit(argument);
  // `if $DEBUG; then` runs the value.
  if (words.length === 0) inputOf(nameWord, reading)?.compared.add("true");
  return () => {
    applyBuiltin(command, reading);
    if (!RUNS_NO_WORD.test(name)) callNamed(words.slice(0, 2), reading);
  };
}

function argumentsFrom(words: readonly Word[], reading: Reading): Frame["args"] {
  if (words.length === 1 && isAllArguments(words[0])) {
    reading.forwards ||= reading.frame.args === "script";
    return reading.frame.args;
  }
  for (const word of words) reading.visit(word);
  return words.map((word) => knownText(word, reading));
}

/** A function that is named as an argument, as in `retry 3 upload`, may be called. */
function callNamed(words: readonly Word[], reading: Reading): void {
  for (const word of words) {
    const named = reading.functions.get(word.text);
    if (named && !reading.hasWalked(named)) reading.perhaps(() => callFunction(named, [], reading));
  }
}

export function callFunction(code: Code, args: Frame["args"], reading: Reading): void {
  if (reading.isOpen(code)) return;
  code.calls ??= new Map();
  const kind = JSON.stringify([args, reading.certain]);
  const outcomes = code.calls.get(kind) ?? [];
  code.calls.set(kind, outcomes);
  const outcome =
    outcomes[WALKS_PER_CALL - 1] ??
    reading.scope.apart(() => {
      const hidden = new Map<string, Binding | undefined>();
      reading.enter(code, { args, hidden });
      restore(hidden, reading);
    });
  if (outcomes.length < WALKS_PER_CALL) outcomes.push(outcome);
  reading.scope.apply(outcome);
}

function restore(hidden: ReadonlyMap<string, Binding | undefined>, { scope }: Reading): void {
  for (const [name, binding] of hidden) scope.set(name, binding);
}
