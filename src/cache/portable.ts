import type { Raw } from "../model/value.ts";

/** Stands for the root in what is stored. No path, argument or variable can hold a NUL. */
const ROOT = "\0root\0";

/** Text that is the same wherever the project is checked out. */
export function withoutRoot(text: string, root: string): string {
  if (!text.includes(root)) return text;
  const escaped = root.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const wholePath = new RegExp(`(?<![\\p{L}\\p{N}_.~-])${escaped}(?![\\p{L}\\p{N}_.~-])`, "gu");
  return text.replace(wholePath, ROOT);
}

export function withRoot(text: string, root: string): string {
  return text.split(ROOT).join(root);
}

export function mapText(raw: Raw, change: (text: string) => string): Raw {
  switch (raw.kind) {
    case "text":
      return { ...raw, text: change(raw.text) };
    case "list":
      return { kind: "list", items: raw.items.map((item) => mapText(item, change)) };
    case "object":
      return {
        kind: "object",
        entries: raw.entries.map(([key, value]) => [change(key), mapText(value, change)]),
      };
    default:
      return raw;
  }
}
