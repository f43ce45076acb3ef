import { nameKey, showName } from "./names.ts";
import type { Setting } from "./setting.ts";
import type { TreeNode } from "./tree.ts";
import type { Raw } from "./value.ts";

/** The cell that a target asks for: each matrix name's key, with the label of the wanted value. */
export type CellChoice = ReadonlyMap<string, string>;

/** A value as a cell's id shows it. A list or an object is shown by its position. */
export function labelOf(value: Raw, position: number): string {
  if (value.kind === "null") return "null";
  if (value.kind !== "text") return `#${position + 1}`;
  return escapeLabel(value.text);
}

export function escapeLabel(text: string): string {
  return text.replace(/[[\],\p{Cc}]/gu, (character) => encodeURIComponent(character));
}

export function cellLabel(choices: readonly { name: string; label: string }[]): string {
  return `[${choices.map(({ name, label }) => `${showName(name)}=${label}`).join(",")}]`;
}

/** Splits `test[arch=x64]/unit` into the id `test/unit` and the cell chosen for `test`. */
export function parseCellId(target: string): { id: string; choices: Map<string, CellChoice> } {
  const choices = new Map<string, CellChoice>();
  let id = "";
  let position = 0;
  for (const { 0: whole, 1: body = "", index } of target.matchAll(/\[([^[\]=]+=[^[\]]*)\]/g)) {
    id += target.slice(position, index);
    const pairs = body.split(",").map((pair) => pair.split(/=(.*)/s));
    const choice = new Map(pairs.map(([name = "", label = ""]) => [nameKey(name), label]));
    choices.set(id.replace(/^\//, ""), choice);
    position = index + whole.length;
  }
  id += target.slice(position);
  return { id: choices.has("") ? id.replace(/^\//, "") || "." : id, choices };
}

/** One combination of a matrix. */
export interface Cell {
  node: TreeNode;
  /** `[arch=x64,python=3.10]`. */
  label: string;
  /** The label of each name's value, by name key. */
  labels: ReadonlyMap<string, string>;
  settings: Setting[];
}
