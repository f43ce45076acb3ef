import type { Command, Word } from "unbash";
import { applyBuiltin, DECLARING, visitDeclaring } from "./builtins.ts";
import { inputOf } from "./conditions.ts";
import { evaluateAssignment } from "./expansions.ts";
import { knownText } from "./known-text.ts";
import type { Binding } from "./scope.ts";
import { followSource } from "./sourcing.ts";
import { isAllArguments, wordsOf } from "./syntax.ts";
import type { Code, Frame, WalkState } from "./walk-state.ts";

/** Their words are text, even where one is the name of a function. */
const RUNS_NO_WORD = /^(echo|printf|trap|unset|type|command|which|\[|test)$/;

/** After this many calls with the same arguments, a function's earlier effects are reused instead of walking it. */
const WALKS_PER_CALL = 3;

export function visitCommand(command: Command, state: WalkState): void {
  const { scope } = state;
  const assignments = command.prefix.filter((node) => node.type === "Assignment");
  for (const redirect of command.redirects) state.visit(redirect);
  if (!command.name) {
    for (const assignment of assignments) scope.set(assignment.name, evaluateAssignment(assignment, state));
    return;
  }
  if (DECLARING.has(command.name.value)) {
    visitDeclaring(command, state);
    return;
  }

  const run = prepare(command, command.name, state);
  // In `X=1 command`, X is set only for the command, after its arguments are expanded.
  const hidden = new Map(assignments.map(({ name }) => [name, scope.get(name)]));
  for (const assignment of assignments) scope.set(assignment.name, evaluateAssignment(assignment, state));
  run();
  restore(hidden, state);
}

/** Reads a command's words, and returns what the command then does. */
function prepare(command: Command, nameWord: Word, state: WalkState): () => void {
  state.visit(nameWord);
  const name = knownText(nameWord, state) ?? "";
  const words = wordsOf(command);
  const called = state.functions.get(name);
  if (called) {
    const args = argumentsFrom(words, state);
    return () => {
      callFunction(called, args, state);
      callNamed(words, state);
    };
  }
  const [path, ...others] = words[0]?.text === "--" ? words.slice(1) : words;
  if (path && (name === "source" || name === ".")) {
    state.visit(path);
    const args = others.length > 0 ? argumentsFrom(others, state) : state.frame.args;
    return () => followSource(path, args, state);
  }

  for (const argument of command.args) state.visit(argument);
  // `if $DEBUG; then` runs the value.
  if (words.length === 0) inputOf(nameWord, state)?.compared.add("true");
  return () => {
    applyBuiltin(command, state);
    if (!RUNS_NO_WORD.test(name)) callNamed(words.slice(0, 2), state);
  };
}

function argumentsFrom(words: readonly Word[], state: WalkState): Frame["args"] {
  if (words.length === 1 && isAllArguments(words[0])) {
    state.forwards ||= state.frame.args === "script";
    return state.frame.args;
  }
  for (const word of words) state.visit(word);
  return words.map((word) => knownText(word, state));
}

/** A function that is named as an argument, as in `retry 3 upload`, may be called. */
function callNamed(words: readonly Word[], state: WalkState): void {
  for (const word of words) {
    const named = state.functions.get(word.text);
    if (named && !state.hasWalked(named)) state.walkOptional(() => callFunction(named, [], state));
  }
}

export function callFunction(code: Code, args: Frame["args"], state: WalkState): void {
  if (state.isOpen(code)) return;
  code.calls ??= new Map();
  const kind = JSON.stringify([args, state.certain]);
  const outcomes = code.calls.get(kind) ?? [];
  code.calls.set(kind, outcomes);
  const outcome =
    outcomes[WALKS_PER_CALL - 1] ??
    state.scope.isolate(() => {
      const hidden = new Map<string, Binding | undefined>();
      state.enter(code, { args, hidden });
      restore(hidden, state);
    });
  if (outcomes.length < WALKS_PER_CALL) outcomes.push(outcome);
  state.scope.apply(outcome);
}

function restore(hidden: ReadonlyMap<string, Binding | undefined>, { scope }: WalkState): void {
  for (const [name, binding] of hidden) scope.set(name, binding);
}
