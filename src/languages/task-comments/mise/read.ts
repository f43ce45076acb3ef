import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";
import type { Declaration } from "../../../model/declaration.ts";
import { error, type Located, type Problem } from "../../../model/problem.ts";
import type { ScriptSource } from "../../language.ts";
import { aliasesOf, readEntryKeys, type Settings } from "./settings.ts";
import { readUsage } from "./usage.ts";

export interface TaskDeclaration extends Declaration {
  /** The names that another task's `depends` may use for it. */
  aliases?: string[];
}

const MISE_LINE = /^(?:#|\/\/|::)(?:MISE| ?\[MISE\])[ \t](.*)$/;
/** After a space, `USAGE` must be followed by a declaration: `# USAGE: build.sh TARGET` is only a comment. */
const USAGE_LINE = /^(?:#|\/\/|::)(?:USAGE(?=\s|$)|\s*\[USAGE\]|\s+USAGE(?=\s+(?:[a-z_]+\s+["#{]|\})))(.*)$/;
/** `#USAGE build [target]` is only a comment too. */
const USAGE_OPENING = /^(?:(?:flag|arg|cmd)\s|[a-z_]+\s+(?:["#{]|\w+="))|^\/[/-]/;
const COMMENT_OR_BLANK = /^\s*(?:#|\/\/|::|$)/;
/** The `usage` program would parse the arguments itself, and overwrite the variables that splat sets. */
const RUN_BY_USAGE = /^#!.*[/ ]usage /;
const TOML_KEY = /^[\w.\-"]+\s*=/;

/** The declaration of a script that is in one of mise's task folders, and has no mise comments. */
export function readBareTask(
  source: ScriptSource,
  helpers: readonly string[],
): Pick<TaskDeclaration, "entry" | "aliases"> {
  const { path } = source;
  const settings: Settings = new Map();
  const keys = readEntryKeys(settings, { path, texts: textsOf(source, helpers), params: [] }, []);
  return { entry: { keys, at: { file: path } }, aliases: aliasesOf(settings, path) };
}

export function readMise(source: ScriptSource, helpers: readonly string[]): TaskDeclaration | undefined {
  const { path, text } = source;
  if (!/MISE|USAGE/.test(text)) return undefined;
  const lines = text.split("\n").map((value, index) => ({ value, at: { file: path, line: index + 1 } }));
  const miseLines = marked(lines, MISE_LINE);
  const usageLines = marked(firstUsageBlock(lines), USAGE_LINE);
  const first = miseLines[0] ?? usageLines[0];
  if (!first || (miseLines.length === 0 && !USAGE_OPENING.test(first.value))) return undefined;

  const problems: Problem[] = [];
  const { settings, others } = parseSettings(miseLines, problems);
  const spec = [...usageLines, ...others].sort((a, b) => (a.at.line ?? 0) - (b.at.line ?? 0));
  const parsesItself = settings.get("raw_args")?.value === true || RUN_BY_USAGE.test(text);
  const usage = readUsage(parsesItself ? [] : spec, problems);
  const script = { path, texts: textsOf(source, helpers), params: usage.params };
  const description = settings.get("description")?.value;
  return {
    description: typeof description === "string" ? description : usage.about,
    params: usage.params,
    exclusive: usage.exclusive,
    style: "variables",
    rest: usage.params.length === 0,
    entry: { keys: readEntryKeys(settings, script, problems), at: first.at },
    aliases: aliasesOf(settings, path),
    problems,
  };
}

function textsOf({ text, readHelper }: ScriptSource, helpers: readonly string[]): string[] {
  return [text, ...helpers.flatMap((path) => readHelper(path) ?? [])];
}

function marked(lines: readonly Located<string>[], marker: RegExp): Located<string>[] {
  return lines.flatMap(({ value, at }) => {
    const content = marker.exec(value)?.[1]?.trim();
    return content ? [{ value: content, at }] : [];
  });
}

function firstUsageBlock(lines: readonly Located<string>[]): Located<string>[] {
  const start = lines.findIndex(({ value }) => USAGE_LINE.test(value));
  if (start === -1) return [];
  const end = lines.findIndex(({ value }, index) => index > start && !COMMENT_OR_BLANK.test(value));
  return lines.slice(start, end === -1 ? undefined : end);
}

/**
 * Each `key = value` is a TOML document of its own, which may go on over the next lines. Tables add up.
 * mise takes any other line as if it were a USAGE line.
 */
function parseSettings(
  lines: readonly Located<string>[],
  problems: Problem[],
): { settings: Settings; others: Located<string>[] } {
  const settings: Settings = new Map();
  const others: Located<string>[] = [];
  let open: Located<string> | undefined;
  for (const line of lines) {
    if (!open && !TOML_KEY.test(line.value)) {
      if (!line.value.startsWith("#")) others.push(line);
      continue;
    }
    open = open ? { value: `${open.value}\n${line.value}`, at: open.at } : line;
    const table = tableOf(open.value);
    if (!table) continue;
    for (const [key, value] of Object.entries(table)) {
      const earlier = settings.get(key)?.value;
      const adds = [earlier, value].every((each) => typeof each === "object" && !Array.isArray(each));
      settings.set(key, {
        value: adds ? { ...(earlier as object), ...(value as object) } : value,
        at: open.at,
      });
    }
    open = undefined;
  }
  if (open) {
    const hint = 'Write key = value, such as description="Build it".';
    problems.push(error("this MISE line is not TOML", { at: open.at, hint }));
  }
  return { settings, others };
}

function tableOf(toml: string): object | undefined {
  try {
    return getStaticTOMLValue(parseTOML(toml));
  } catch {
    return undefined;
  }
}
