import type { Case, Command, For, Statement, SyntaxNode, While } from "unbash";
import { knownText } from "../known-text.ts";
import {
  assignmentsOf,
  descendantsOf,
  isAllArguments,
  isExpansion,
  nameOf,
  unwrapped,
  wordsOf,
} from "../syntax.ts";
import type { WalkState } from "../walk-state.ts";

/** Which part of the command line a variable holds. `joined` is what follows the `=` in `--name=value`. */
export type ArgPart = "flag" | "joined" | "next" | "later";

/** A loop that goes through the script's arguments and picks a `case` arm for each. */
export interface OptionLoop {
  node: While | For;
  choice: Case;
  /** The option letters, where `getopts` drives it. */
  letters?: string;
  holdings: Map<string, ArgPart>;
  /** How far the body shifts, before and after the `case`. */
  shiftsBefore: number;
  shiftsAfter: number;
}

export function readOptionLoop(node: While | For, state: WalkState): OptionLoop | undefined {
  const holdings = new Map<string, ArgPart>();
  let letters: string | undefined;
  if (node.type === "For") {
    if (node.wordlist && !(node.wordlist.length === 1 && isAllArguments(node.wordlist[0]))) return undefined;
    holdings.set(node.name.value, "flag");
  } else {
    const getopts = getoptsOf(node);
    if (getopts) {
      const [spec, variable, ...others] = wordsOf(getopts);
      letters = knownText(spec, state);
      if (!variable || letters === undefined || !others.every(isAllArguments)) return undefined;
      holdings.set(variable.value, "flag").set("OPTARG", "next");
    }
  }

  const statements =
    node.type === "While" ? [...node.clause.commands, ...node.body.commands] : node.body.commands;
  let shiftsBefore = 0;
  for (const [index, statement] of statements.entries()) {
    const choice = unwrapped(statement);
    if (choice.type === "Case" && argPartIn(choice.word, holdings, shiftsBefore) === "flag") {
      if (letters !== undefined || hasFlags(choice)) {
        const shiftsAfter = statements.slice(index + 1).reduce((sum, later) => sum + shiftOf(later), 0);
        return { node, choice, letters, holdings, shiftsBefore, shiftsAfter };
      }
    }
    noteArgParts(statement, holdings, shiftsBefore);
    shiftsBefore += shiftOf(statement);
  }
  return undefined;
}

export function getoptsOf(node: While | For): Command | undefined {
  return node.type === "While"
    ? commandsIn(node.clause).find(({ name }) => name?.value === "getopts")
    : undefined;
}

/** Some loops first have a `case` that only splits `--name=value`. */
function hasFlags({ items }: Case): boolean {
  return items.some(({ pattern }) => pattern.some(({ value }) => /^--?[\w[]/.test(value)));
}

function noteArgParts(statement: Statement, holdings: Map<string, ArgPart>, shifts: number): void {
  for (const { name, value } of commandsIn(statement).flatMap(assignmentsOf)) {
    const holding = argPartIn(value, holdings, shifts);
    if (holding && !holdings.has(name)) holdings.set(name, holding);
  }
}

export function argPartIn(
  node: SyntaxNode,
  holdings: ReadonlyMap<string, ArgPart>,
  shifts: number,
): ArgPart | undefined {
  return argPartsIn(node, holdings, shifts)[0];
}

/** The parts of the command line that some code reads after so many shifts, the farthest first. */
export function argPartsIn(
  node: SyntaxNode,
  holdings: ReadonlyMap<string, ArgPart>,
  shifts: number,
): ArgPart[] {
  const expansions = descendantsOf(node).filter(isExpansion);
  const found = expansions.map((expansion): ArgPart | undefined => {
    const name = nameOf(expansion);
    if (name === "@" || name === "*") return "later";
    const position = /^[1-9]$/.test(name) ? Number(name) + shifts : 0;
    if (position > 1) return position === 2 ? "next" : "later";
    const holding = position === 1 ? "flag" : holdings.get(name);
    return holding === "flag" && /#[^}]*=\}$/.test(expansion.text) ? "joined" : holding;
  });
  return (["later", "next", "joined", "flag"] as const).filter((holding) => found.includes(holding));
}

/** How many arguments a statement always shifts. */
export function shiftOf(node: SyntaxNode): number {
  const inner = unwrapped(node);
  const command = inner.type === "AndOr" ? inner.commands[0] : inner;
  if (command?.type !== "Command" || command.name?.value !== "shift") return 0;
  return Number(wordsOf(command)[0]?.value) || 1;
}

export function commandsIn(node: SyntaxNode): Command[] {
  return descendantsOf(node).filter((inner) => inner.type === "Command");
}
