import type { Command, Word } from "unbash";
import { noteTest, testsIn } from "./conditions.ts";
import { evaluateAssignment } from "./expansions.ts";
import { changeFolder, knownText, partText } from "./known-text.ts";
import type { Reading } from "./reading.ts";
import type { Binding } from "./scope.ts";
import { isAllArguments, nameOf, partsOf, soleExpansion, wordsOf } from "./syntax.ts";

/** In lower case, so that no name with it is an input. */
const UNKNOWN = "unknown";

export const DECLARING = new Set(["export", "readonly", "local", "declare", "typeset"]);

/** `export`, `local` and their like. */
export function visitDeclaring(command: Command, reading: Reading): void {
  const name = command.name?.value;
  const flags = wordsOf(command).flatMap(({ text }) => (text.startsWith("-") ? [text] : []));
  const has = (letters: RegExp) => flags.some((flag) => letters.test(flag));
  const local = name !== "export" && name !== "readonly" && !has(/g/) && reading.frame.hidden !== undefined;
  const set = (variable: string, binding: Binding) => {
    const { hidden } = reading.frame;
    if (local && !hidden?.has(variable)) hidden?.set(variable, reading.scope.get(variable));
    reading.scope.set(variable, binding);
  };

  for (const argument of command.args) {
    if (argument.type === "Assignment") {
      const binding = evaluateAssignment(argument, reading);
      // The function will set the variable that this one refers to.
      if (has(/n/) && binding.text) reading.scope.set(binding.text, { maybe: true });
      set(argument.name, binding);
      continue;
    }
    reading.visit(argument);
    const [, variable, equals] = /^(\w+)(\+?=|$)/.exec(sketchOf(argument, reading)) ?? [];
    if (!variable || has(/[fFp]/)) continue;
    if (equals || local || has(/[aA]/)) set(variable, {});
    // To export what is never set is to hand on a value from outside.
    else if (name === "export" && !has(/n/)) reading.read(variable, argument, { doubtful: true });
  }
}

/** What a builtin does to variables and to the order of the run. Its words have been visited. */
export function applyBuiltin(command: Command, reading: Reading): void {
  const words = wordsOf(command);
  switch (command.name?.value) {
    case "[":
    case "test":
      for (const test of testsIn(command)) noteTest(test, reading);
      break;
    case "read":
      setAll(namesAfterOptions(words, /^-\w*[dinNptu]$/), reading);
      break;
    case "mapfile":
    case "readarray":
      setAll(namesAfterOptions(words, /^-\w*[dnOsuCc]$/), reading);
      break;
    case "unset":
      if (words[0]?.text !== "-f") setAll(words, reading);
      break;
    case "printf":
      if (words[0]?.text === "-v") setAll(words.slice(1, 2), reading);
      break;
    case "getopts":
      setAll(words.slice(1, 2), reading);
      if (words.length === 2) reading.usesArguments();
      break;
    case "let":
      for (const word of words) runString(`((${sketchOf(word, reading)}))`, word, reading);
      break;
    case "eval":
      evaluate(words, reading);
      break;
    case "trap":
      if (words[0] && words[1])
        reading.deferred.push(reading.parseString(sketchOf(words[0], reading), words[0]));
      break;
    case "set":
      replaceArguments(words, reading);
      break;
    case "cd":
    case "pushd":
    case "popd":
      changeFolder(command, reading);
      break;
    case "shift":
      reading.frame.shifted = true;
      break;
    case "return":
      reading.frame.mayHaveReturned = true;
      break;
    case "exec":
      if (words.length > 0) leave(true, reading);
      break;
    case "exit":
      leave(words[0] === undefined || words[0].value === "0" || words[0].text === "$?", reading);
      break;
  }
}

function leave(mayBeWell: boolean, reading: Reading): void {
  if (mayBeWell) reading.mayHaveFinished = true;
  if (!reading.frame.mayHaveReturned) reading.scope.exited = true;
}

function namesAfterOptions(words: readonly Word[], takesValue: RegExp): Word[] {
  return words.filter((_, index) => !takesValue.test(words[index - 1]?.text ?? ""));
}

function setAll(words: readonly Word[], reading: Reading): void {
  for (const word of words) {
    const name = /^\w+/.exec(knownText(word, reading) ?? "")?.[0];
    if (name) reading.scope.set(name, {});
  }
}

/** A word's value, with a stand-in for each part that is not known. */
function sketchOf(word: Word, reading: Reading): string {
  return partsOf(word)
    .map((part) => partText(part, reading) ?? UNKNOWN)
    .join("");
}

function evaluate(words: readonly Word[], reading: Reading): void {
  const text = words.map((word) => sketchOf(word, reading)).join(" ");
  // What `eval set --` puts back are the script's own arguments, as getopt has sorted them.
  if (!words[0] || text.startsWith("set ")) return;
  if (text === UNKNOWN) reading.blindEval = reading.frame.file.placeOf(words[0].pos);
  else runString(text, words[0], reading);
}

function runString(text: string, word: Word, reading: Reading): void {
  if (reading.patient) reading.enter(reading.parseString(text, word), reading.frame);
}

function replaceArguments(words: readonly Word[], reading: Reading): void {
  const replaces = words[0] && (words[0].text === "--" || !/^[-+]/.test(words[0].value));
  const keeps = words.some((word) => holdsArguments(word, reading));
  if (replaces && !keeps && reading.certain) reading.frame.args = [];
}

function holdsArguments(word: Word, { scope }: Reading): boolean {
  const expansion = soleExpansion(word);
  const origin = (expansion && scope.get(nameOf(expansion))?.written) ?? word;
  return isAllArguments(word) || origin.text.includes("getopt");
}
