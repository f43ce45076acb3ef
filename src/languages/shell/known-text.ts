import { posix } from "node:path";
import type { Command, SyntaxNode, Word, WordPart } from "unbash";
import { type Expansion, fallbackOf, isExpansion, literalPart, nameOf, partsOf, wordsOf } from "./syntax.ts";
import type { WalkState } from "./walk-state.ts";

/** No path is longer, and a text that doubles on each line must stop somewhere. */
const LONGEST = 4096;

/** The value of a word, if it is statically known. Paths have forward slashes on every system. */
export function knownText(word: Word | undefined, state: WalkState): string | undefined {
  if (!word || word.text.startsWith("~")) return undefined;
  let text = "";
  for (const part of partsOf(word)) {
    const piece = partText(part, state);
    if (piece === undefined) return undefined;
    text += piece;
  }
  return text.length > LONGEST ? undefined : text;
}

export function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

export function isAbsolutePath(path: string): boolean {
  return /^([A-Za-z]:)?\//.test(path);
}

/** A path from the folder that the script is in at this point. */
export function fromHere(path: string | undefined, state: WalkState): string | undefined {
  const base = path === undefined || isAbsolutePath(path) ? "" : state.scope.get("PWD")?.text;
  if (path === undefined || base === undefined) return undefined;
  return posix.join(base, path, ".");
}

export function changeFolder(command: Command, state: WalkState): void {
  state.scope.set("PWD", { text: fromHere(knownText(operandsOf(command)[0], state), state) });
}

function operandsOf(command: Command): Word[] {
  return wordsOf(command).filter((word) => !word.text.startsWith("-"));
}

export function partText(part: WordPart, state: WalkState): string | undefined {
  if (isExpansion(part)) return expansionText(part, state);
  if (part.type !== "CommandExpansion") return literalPart(part);
  let output: string | undefined;
  state.scope.isolate(() => {
    output = part.script && predictOutput(part.script, state);
  });
  return output;
}

function expansionText(expansion: Expansion, state: WalkState): string | undefined {
  const value = variableText(nameOf(expansion), state);
  if (expansion.type === "SimpleExpansion") return value;
  const { prefix, index, operation } = expansion;
  if (prefix || (index && index.text !== "0")) return undefined;
  if (!operation) return value;

  const fallback = fallbackOf(expansion);
  if (fallback) return value || knownText(fallback, state);
  if (operation.type === "Default") return operation.operator.endsWith("?") ? value : undefined;
  if (operation.type !== "Remove" || value === undefined) return undefined;
  const removal = operation.operator + operation.operand.value;
  if (removal === "%/*") return value.replace(/\/[^/]*$/, "");
  if (removal === "##*/") return value.slice(value.lastIndexOf("/") + 1);
  if (operation.operator !== "%" || /[*?[$`]/.test(removal)) return undefined;
  return value.endsWith(operation.operand.value) ? value.slice(0, value.length + 1 - removal.length) : value;
}

export function variableText(name: string, state: WalkState): string | undefined {
  const { source, frame, scope } = state;
  if (name === "0") return slashed(source.path);
  if (name === "BASH_SOURCE") return slashed(frame.file.path);
  if (name === "SPLAT_HERE") return posix.dirname(slashed(source.path));
  if (name === "SPLAT_ROOT") return slashed(source.root);
  if (/^\d+$/.test(name)) return frame.args === "script" ? undefined : frame.args[Number(name) - 1];
  return scope.get(name)?.text;
}

/** The output of the few commands that scripts use to find their own folder. */
function predictOutput(node: SyntaxNode, state: WalkState): string | undefined {
  switch (node.type) {
    case "Script":
    case "CompoundList":
      return joinedOutput(node.commands, state);
    case "Statement":
      return predictOutput(node.command, state);
    case "Subshell":
      return predictOutput(node.body, state);
    case "AndOr":
      return joinedOutput(
        node.commands.filter((_, index) => node.operators[index - 1] !== "||"),
        state,
      );
    case "Command":
      return commandOutput(node, state);
    default:
      return undefined;
  }
}

function joinedOutput(nodes: readonly SyntaxNode[], state: WalkState): string | undefined {
  const outputs = nodes.map((node) => predictOutput(node, state));
  return outputs.includes(undefined) ? undefined : outputs.join("");
}

function commandOutput(command: Command, state: WalkState): string | undefined {
  const operand = () => knownText(operandsOf(command).at(-1), state);
  const has = (flag: RegExp) => wordsOf(command).some((word) => flag.test(word.text));
  switch (posix.basename(command.name?.value ?? "")) {
    case "cd":
    case "pushd":
      changeFolder(command, state);
      return "";
    case "unset":
      return "";
    case "pwd":
      return fromHere(".", state);
    case "dirname": {
      const path = operand();
      return path && posix.dirname(path);
    }
    case "echo":
      return command.args.length === 1 ? operand() : undefined;
    case "realpath":
      return has(/^--relative/) ? undefined : fromHere(operand(), state);
    case "readlink":
    case "greadlink":
      return has(/^-\w*[fem]|^--canonicalize/) ? fromHere(operand(), state) : undefined;
    case "git":
      return has(/^--show-toplevel$/) ? repositoryTop(state) : undefined;
    default:
      return undefined;
  }
}

function repositoryTop({ source }: WalkState): string {
  const root = slashed(source.root);
  for (let folder = root; folder !== posix.dirname(folder); folder = posix.dirname(folder)) {
    // In a linked work tree, `.git` is a file.
    const marks = [`${folder}/.git/config`, `${folder}/.git`];
    if (marks.some((mark) => source.readHelper(mark) !== undefined)) return folder;
  }
  return root;
}
