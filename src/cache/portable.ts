import type { StepName } from "../model/plan.ts";
import { mapText } from "../model/raw.ts";
import type { Raw } from "../model/value.ts";

/** The placeholder for the root in stored text. No path, argument or variable can hold a NUL. */
const ROOT = "\0root\0";

/** Replaces the root with a placeholder, so that the text is the same wherever the project is checked out. */
export function withoutRoot(text: string, root: string, mark = ROOT): string {
  if (!text.includes(root)) return text;
  const escaped = root.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const wholePath = new RegExp(`(?<![\\p{L}\\p{N}_.~-])${escaped}(?![\\p{L}\\p{N}_.~-])`, "gu");
  return text.replace(wholePath, () => mark);
}

export function withRoot(text: string, root: string): string {
  return text.split(ROOT).join(root);
}

export function portableOutputs(outputs: ReadonlyMap<string, Raw>, root: string): [string, Raw][] {
  return Array.from(outputs, ([name, value]) => [name, mapText(value, (text) => withoutRoot(text, root))]);
}

export function outputsAt(outputs: readonly [string, Raw][], root: string): Map<string, Raw> {
  return new Map(outputs.map(([name, value]) => [name, mapText(value, (text) => withRoot(text, root))]));
}

/** What a mount puts before a step's id: `web/`. */
export function mountOf({ id, localId = id }: StepName): string {
  return id.slice(0, id.length - localId.length);
}
