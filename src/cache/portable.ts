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
