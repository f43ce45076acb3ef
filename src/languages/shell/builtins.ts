import type { Command, Word } from "unbash";
import { noteTest, testsIn } from "./conditions.ts";
import { evaluateAssignment } from "./expansions.ts";
import { changeFolder, knownText, partText } from "./known-text.ts";
import type { Binding } from "./scope.ts";
import { noteGeneratedCode } from "./sourcing.ts";
import { isAllArguments, nameOf, partsOf, soleExpansion, wordsOf } from "./syntax.ts";
import type { WalkState } from "./walk-state.ts";

/** In lower case, so that no name with it is an input. */
const UNKNOWN = "unknown";

export const DECLARING = new Set(["export", "readonly", "local", "declare", "typeset"]);

/** `export`, `local` and their like. */
export function visitDeclaring(command: Command, state: WalkState): void {
  const name = command.name?.value;
  const flags = wordsOf(command).flatMap(({ text }) => (text.startsWith("-") ? [text] : []));
  const has = (letters: RegExp) => flags.some((flag) => letters.test(flag));
  const local = name !== "export" && name !== "readonly" && !has(/g/) && state.frame.hidden !== undefined;
  const set = (variable: string, binding: Binding) => {
    const { hidden } = state.frame;
    if (local && !hidden?.has(variable)) hidden?.set(variable, state.scope.get(variable));
    state.scope.set(variable, binding);
  };

  for (const argument of command.args) {
    if (argument.type === "Assignment") {
      const binding = evaluateAssignment(argument, state);
      // The function will set the variable that this one refers to.
      if (has(/n/) && binding.text) state.scope.set(binding.text, { maybe: true });
      set(argument.name, binding);
      continue;
    }
    state.visit(argument);
    const [, variable, equals] = /^(\w+)(\+?=|$)/.exec(approximateText(argument, state)) ?? [];
    if (!variable || has(/[fFp]/)) continue;
    if (equals || local || has(/[aA]/)) set(variable, {});
    // Exporting a variable that the script never sets passes on an inherited value, so it counts as a read.
    else if (name === "export" && !has(/n/)) state.read(variable, argument, { doubtful: true });
  }
}

/** What a builtin does to variables and to the order of the run. Its words have been visited. */
export function applyBuiltin(command: Command, state: WalkState): void {
  const words = wordsOf(command);
  switch (command.name?.value) {
    case "[":
    case "test":
      for (const test of testsIn(command)) noteTest(test, state);
      break;
    case "read":
      setAll(namesAfterOptions(words, /^-\w*[dinNptu]$/), state);
      break;
    case "mapfile":
    case "readarray":
      setAll(namesAfterOptions(words, /^-\w*[dnOsuCc]$/), state);
      break;
    case "unset":
      if (words[0]?.text !== "-f") setAll(words, state);
      break;
    case "printf":
      if (words[0]?.text === "-v") setAll(words.slice(1, 2), state);
      break;
    case "getopts":
      setAll(words.slice(1, 2), state);
      if (words.length === 2) state.usesArguments();
      break;
    case "let":
      for (const word of words) runString(`((${approximateText(word, state)}))`, word, state);
      break;
    case "eval":
      evaluate(words, state);
      break;
    case "trap":
      if (words[0] && words[1])
        state.deferred.push(state.parseString(approximateText(words[0], state), words[0]));
      break;
    case "set":
      replaceArguments(words, state);
      break;
    case "cd":
    case "pushd":
    case "popd":
      changeFolder(command, state);
      break;
    case "shift":
      state.frame.shifted = true;
      break;
    case "return":
      state.frame.mayHaveReturned = true;
      break;
    case "exec":
      if (words.length > 0) noteExit(true, state);
      break;
    case "exit":
      noteExit(words[0] === undefined || words[0].value === "0" || words[0].text === "$?", state);
      break;
  }
}

function noteExit(maySucceed: boolean, state: WalkState): void {
  if (maySucceed) state.mayHaveFinished = true;
  if (!state.frame.mayHaveReturned) state.scope.exited = true;
}

function namesAfterOptions(words: readonly Word[], takesValue: RegExp): Word[] {
  return words.filter((_, index) => !takesValue.test(words[index - 1]?.text ?? ""));
}

function setAll(words: readonly Word[], state: WalkState): void {
  for (const word of words) {
    const name = /^\w+/.exec(knownText(word, state) ?? "")?.[0];
    if (name) state.scope.set(name, {});
  }
}

/** A word's value, with a placeholder for each unknown part. */
function approximateText(word: Word, state: WalkState): string {
  return partsOf(word)
    .map((part) => partText(part, state) ?? UNKNOWN)
    .join("");
}

function evaluate(words: readonly Word[], state: WalkState): void {
  const text = words.map((word) => approximateText(word, state)).join(" ");
  // What `eval set --` puts back are the script's own arguments, as getopt has sorted them.
  if (!words[0] || text.startsWith("set ")) return;
  for (const word of words) {
    if (knownText(word, state) === undefined) noteGeneratedCode("eval", word, state);
  }
  if (text === UNKNOWN) state.unknownEval = state.frame.file.placeOf(words[0].pos);
  else runString(text, words[0], state);
}

function runString(text: string, word: Word, state: WalkState): void {
  if (state.patient) state.enter(state.parseString(text, word), state.frame);
}

function replaceArguments(words: readonly Word[], state: WalkState): void {
  const replaces = words[0] && (words[0].text === "--" || !/^[-+]/.test(words[0].value));
  const keeps = words.some((word) => holdsArguments(word, state));
  if (replaces && !keeps && state.certain) state.frame.args = [];
}

function holdsArguments(word: Word, { scope }: WalkState): boolean {
  const expansion = soleExpansion(word);
  const origin = (expansion && scope.get(nameOf(expansion))?.written) ?? word;
  return isAllArguments(word) || origin.text.includes("getopt");
}
