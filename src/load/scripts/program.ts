import { basename } from "node:path";
import { findBatchReads, isBatch } from "../../languages/deliver/batch.ts";
import { LANGUAGES } from "../../languages/index.ts";
import type { ScriptProgram } from "../../model/tree.ts";
import { decode } from "../../util/decode.ts";
import { readPrefix } from "../formats/read-file.ts";

/** The command that runs each extension. Extensions have their dot, and are in lower case. */
export type Runners = ReadonlyMap<string, string[]>;

const EXTENSIONS = [".sh", ".bash", ".ps1", ".py", ".js", ".mjs", ".cjs", ".ts", ".mts", ".cmd", ".bat"];
/** `#![` opens a Rust file, and names no interpreter. */
const SHEBANG = /^#!(?!\[)([^\r\n]*)/;

/** The extension that makes a file a step, if it has one. */
export function scriptExtension(name: string, runners: Runners): string | undefined {
  const lower = name.toLowerCase();
  const last = lower.slice(lower.lastIndexOf("."));
  const known = EXTENSIONS.includes(last) || LANGUAGES.some(({ extensions }) => extensions.includes(last));
  return runnerExtension(lower, runners) ?? (known ? last : undefined);
}

export function isScript(path: string, runners: Runners): boolean {
  const name = basename(path);
  if (/\.d\.[cm]?ts$/i.test(name)) return false;
  if (scriptExtension(name, runners)) return true;
  try {
    return SHEBANG.test(decode(readPrefix(path, 8)).text);
  } catch {
    return false;
  }
}

export function chooseProgram(
  path: string,
  text: string,
  runners: Runners,
  functionName?: string,
): ScriptProgram {
  const name = basename(path).toLowerCase();
  const line = SHEBANG.exec(text)?.[1]?.trim();
  const shebang = line ? line.split(/\s+/) : undefined;
  const hasEnding = (extensions: readonly string[] = []) =>
    extensions.some((extension) => name.endsWith(extension));
  const ofModule =
    functionName === undefined
      ? undefined
      : LANGUAGES.find(({ moduleExtensions }) => hasEnding(moduleExtensions));
  const runner = runners.get(runnerExtension(name, runners) ?? ofModule?.extensions[0] ?? "");
  const language =
    languageRunBy(shebang) ??
    languageRunBy(runner) ??
    (ofModule ?? LANGUAGES.find(({ extensions }) => hasEnding(extensions)))?.name;
  const interpreter = runner ?? shebang;
  return {
    kind: "script",
    path,
    ...(language && { language }),
    ...(interpreter && { interpreter }),
    ...(runner && { hasRunner: true }),
    ...(functionName && { function: functionName }),
    ...(isBatch({ path, interpreter }) && { batchReads: findBatchReads(text) }),
  };
}

function runnerExtension(name: string, runners: Runners): string | undefined {
  for (let dot = name.indexOf("."); dot !== -1; dot = name.indexOf(".", dot + 1)) {
    if (runners.has(name.slice(dot))) return name.slice(dot);
  }
  return undefined;
}

/** Any word may be the interpreter: `env -S uv run python`, `busybox sh`. */
function languageRunBy(words: string[] = []): string | undefined {
  for (const word of words) {
    const program = word.replace(/^-S|^.*[/\\]/, "").replace(/\.exe$/i, "");
    const language = LANGUAGES.find(({ interpreters }) => interpreters.test(program));
    if (language) return language.name;
  }
  return undefined;
}
