import { type Assignment, type CaseItem, forEachChild, type SyntaxNode } from "unbash";
import { assignmentsOf, descendantsOf, isExpansion, nameOf, unwrapped } from "../syntax.ts";
import type { OptionEffect, WalkState } from "../walk-state.ts";
import { type ArgPart, argPartIn, argPartsIn, commandsIn, type OptionLoop, shiftOf } from "./loop.ts";

/** Where a helper could not be read, these names still tell what its functions do. */
const ENDING = /^(exit|return|die|fail|fatal|abort|usage)$/;

/** What one arm of an option loop does with the command line. */
export interface Arm extends OptionEffect {
  /** The parts that it reads or skips. */
  reads: Set<ArgPart>;
  /** It only ends the script with an error. */
  refuses: boolean;
}

export function readArm({ body }: CaseItem, loop: OptionLoop, state: WalkState): Arm {
  const reads = new Set<ArgPart>();
  const assigned: { assignment: Assignment; holding?: ArgPart }[] = [];
  let shifts = loop.shiftsBefore;

  function visit(node: SyntaxNode): void {
    if (node.type === "While" && commandsIn(node).some(shiftOf)) reads.add("later");
    else if (node.type === "Command" && shiftOf(node) > 0) shifts += shiftOf(node);
    else if (node.type === "Command" || node.type === "Word") {
      for (const holding of argPartsIn(node, loop.holdings, shifts)) reads.add(holding);
      for (const assignment of node.type === "Command" ? assignmentsOf(node) : []) {
        assigned.push({ assignment, holding: argPartIn(assignment.value, loop.holdings, shifts) });
      }
    } else forEachChild(node, visit);
  }
  visit(body);

  const exits = body.commands.some((statement) => ends(statement, state));
  const continues = commandsIn(body).some(({ name }) => name?.value === "continue");
  const skipped = body.commands.reduce((sum, statement) => sum + shiftOf(statement), loop.shiftsBefore);
  if (!exits && skipped + (continues ? 0 : loop.shiftsAfter) > 1) reads.add("next");

  const stored = assigned.find(({ holding }) => holding === "next" || holding === "joined");
  const target = (stored ?? assigned.find(({ holding }) => holding) ?? assigned[0])?.assignment;
  const refuses = !target && body.commands.some(fails);
  return { reads, target, collects: target !== undefined && keepsEarlier(target), exits, refuses };
}

function keepsEarlier({ name, value, append, index }: Assignment): boolean {
  if (append || index) return true;
  // In `${2:-$X}` the old value is only a fallback.
  if (value.type === "Word" && /^"?\$\{\d/.test(value.text)) return false;
  return mentions(value, name);
}

export function mentions(node: SyntaxNode, name: string): boolean {
  return descendantsOf(node).some((inner) => isExpansion(inner) && nameOf(inner) === name);
}

function fails(statement: SyntaxNode): boolean {
  const command = unwrapped(statement);
  return (
    command.type === "Command" && command.name?.value === "exit" && /^[1-9]/.test(command.args[0]?.text ?? "")
  );
}

function ends(statement: SyntaxNode, { functions }: WalkState): boolean {
  const inner = unwrapped(statement);
  const chained =
    inner.type === "AndOr" && inner.commands[0]?.type === "Command" && !inner.operators.includes("||");
  const isTest = chained && /^(\[|test)$/.test(commandsIn(inner)[0]?.name?.value ?? "");
  const command = chained && !isTest ? inner.commands.at(-1) : inner;
  const name = command?.type === "Command" ? (command.name?.value ?? "") : "";
  const called = functions.get(name);
  if (!called) return ENDING.test(name);
  const body = called.node.type === "BraceGroup" ? called.node.body.commands : [];
  return body.map(unwrapped).some((step) => step.type === "Command" && step.name?.value === "exit");
}
