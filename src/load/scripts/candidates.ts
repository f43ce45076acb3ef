import { realpathSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { LIMITS } from "../../model/limits.ts";
import type { Raw, Template } from "../../model/value.ts";
import { readVariable, type World } from "../../model/world.ts";
import { kindOf } from "../../util/files.ts";
import { listFolder } from "../formats/read-file.ts";
import { isScript, type Runners } from "./program.ts";

/** A placeholder for a reference while the path is made absolute. No path can hold it. */
const ANY = "\0";

/** Every existing file that a `script` key could name. A reference may stand for any text, slashes included. */
export function scriptCandidates(script: Raw, root: string, runners: Runners, world: World): string[] {
  const parts: Template =
    script.kind === "template" ? script.parts : [script.kind === "text" ? script.text : ""];
  const pattern = resolve(root, parts.map((part) => fixedText(part, root, world) ?? ANY).join(""));
  const [start = "", ...pieces] = pattern.split(ANY);
  if (pieces.length === 0) return kindOf(pattern) === "file" ? [pattern] : [];

  const folder = start.slice(0, start.lastIndexOf(sep) + 1);
  const endsOpen = pieces.at(-1) === "";
  const mayEnter = (path: string, name: string) =>
    path.startsWith(start) && (pattern.includes(name) || !(name.startsWith(".") || name === "node_modules"));
  return [...filesUnder(folder, mayEnter, [])]
    .filter((path) => path.startsWith(start) && endsWithPieces(path.slice(start.length), pieces))
    .filter((path) => !endsOpen || isScript(path, runners))
    .sort();
}

function fixedText(part: Template[number], root: string, { env, os }: World): string | undefined {
  if (typeof part === "string") return part;
  if (part.from === "env") return readVariable(env, part.name, os) ?? "";
  return part.name === "splat" && part.path.join(".") === "root" ? root : undefined;
}

function endsWithPieces(text: string, pieces: string[]): boolean {
  let position = 0;
  for (const piece of pieces.slice(0, -1)) {
    const found = text.indexOf(piece, position);
    if (found === -1) return false;
    position = found + piece.length;
  }
  return text.slice(position).endsWith(pieces.at(-1) ?? "");
}

function* filesUnder(
  folder: string,
  mayEnter: (path: string, name: string) => boolean,
  above: string[],
): Generator<string> {
  try {
    const real = realpathSync.native(folder);
    if (above.includes(real) || above.length > LIMITS.treeDepth) return;
    for (const { name, kind } of listFolder(folder)) {
      const path = join(folder, name);
      if (kind === "file") yield path;
      else if (kind === "folder" && mayEnter(path, name)) yield* filesUnder(path, mayEnter, [...above, real]);
    }
  } catch {
    // A missing or unreadable folder holds no script that could be run.
  }
}
