import { readFileSync } from "node:fs";
import { join } from "node:path";
import { languageNamed } from "../languages/table.ts";
import type { Launch } from "../model/plan.ts";
import { decode, withLineFeeds } from "../util/decode.ts";

const SOURCES_A_FILE = /(^|[\s;&|({])(\.|&|source|import-module)[ \t]/i;

/** The text of a step's command, then of its script and helpers. */
export function textsOf({ file, helpers, invocation }: Launch): string[] {
  const scripts = file === undefined ? helpers : [file, ...helpers];
  return [invocation.argv.join("\n"), ...scripts.flatMap((path) => textIn(path) ?? [])];
}

/** In a shell and in PowerShell a relative path starts from the step's `cwd`, which a declaration is read without. */
export async function withHelpersInCwd(launch: Launch, root: string): Promise<Launch> {
  const { file, cwd, language, helpers } = launch;
  if (cwd === root || (language !== "shell" && language !== "powershell")) return launch;
  const texts = textsOf(launch);
  if (!texts.some((text) => SOURCES_A_FILE.test(text))) return launch;

  const read = await languageNamed(language)?.loadReader();
  const text = texts[file === undefined ? 0 : 1] ?? "";
  const source = { path: file ?? join(root, "run"), text, partial: false, root: cwd, readHelper: textIn };
  return { ...launch, helpers: [...new Set([...helpers, ...(read?.(source).helpers ?? [])])] };
}

function textIn(path: string): string | undefined {
  try {
    return withLineFeeds(decode(readFileSync(path)).text);
  } catch {
    return undefined;
  }
}
