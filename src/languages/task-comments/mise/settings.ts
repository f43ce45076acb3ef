import { posix } from "node:path";
import type { Param } from "../../../model/declaration.ts";
import { error, type Located, type Problem, warning } from "../../../model/problem.ts";
import type { Value } from "../../../model/value.ts";
import { miseTaskName } from "./names.ts";
import { literal, NotUnderstood, translate, translateVariable, type Variables } from "./templates.ts";

/** The keys of a task's `#MISE` lines. */
export type Settings = Map<string, Located<unknown>>;

type Keys = Record<string, Value>;

interface Script {
  path: string;
  /** Its own text, and that of its helpers. */
  texts: readonly string[];
  params: readonly Param[];
}

const TRANSLATORS = new Map<string, (value: unknown, variables: Variables) => Keys>([
  ["env", environment],
  ["depends", (value) => ({ needs: [value].flat().map(neededId) })],
  [
    "dir",
    (value, variables) => ({
      cwd: translate(textOf(value).replace(/^~(?=\/|$)/, "{{env.HOME}}"), variables),
    }),
  ],
  ["confirm", (value, variables) => ({ confirm: translate(textOf(fieldOf(value, "message")), variables) })],
  ["timeout", (value) => ({ timeout: textOf(value) })],
  ["raw", interactive],
  ["interactive", interactive],
]);

/** These are read elsewhere, or change only how mise lists a task and frames its output. */
const NEED_NO_KEY = new Set(
  "description raw_args sources outputs alias aliases hide quiet silent output watch".split(" "),
);

const HINTS = new Map([
  ["tools", "splat installs no tools. Put the tools on PATH, and remove this line."],
  ["depends_post", 'Name those steps after this one, or add this step to their "needs".'],
  ["wait_for", "Use depends, or give the files order prefixes."],
  ["shell", "Name the interpreter on a #! line."],
]);

export function readEntryKeys(settings: Settings, script: Script, problems: Problem[]): Keys {
  const variables = taskVariables(script);
  const keys: Keys = { env: Object.fromEntries(variables), ...skippingKeys(settings, problems) };
  for (const [key, { value, at }] of settings) {
    if (NEED_NO_KEY.has(key)) continue;
    try {
      const translator = TRANSLATORS.get(key);
      if (!translator) throw new NotUnderstood(`mise's "${key}"`);
      Object.assign(keys, translator(value, variables));
    } catch (thrown) {
      if (!(thrown instanceof NotUnderstood)) throw thrown;
      const hint = HINTS.get(key) ?? "Remove the setting, or use the matching key in a splat: header.";
      problems.push(
        error(`${thrown.message} is not supported, and could change what the step does`, { at, hint }),
      );
    }
  }
  return keys;
}

/** The names that `depends` may use for a task, spelled as ids: its aliases, and its name in mise. */
export function aliasesOf(settings: Settings, path: string): string[] {
  const name = miseTaskName(path);
  const written = (settings.get("alias") ?? settings.get("aliases"))?.value;
  return [written, name, name?.replace(/\.[^.:]+$/, "")]
    .flat()
    .filter((alias) => typeof alias === "string")
    .map((alias) => alias.replaceAll(":", "/"));
}

function taskVariables({ path, texts, params }: Script): Variables {
  const slashed = path.replaceAll("\\", "/");
  const name = miseTaskName(path);
  const mentions = (variable: string): boolean => texts.some((text) => text.includes(variable));
  const variables = new Map<string, string | null>([
    ["MISE_PROJECT_ROOT", "${splat.root}"],
    ["MISE_CONFIG_ROOT", "${splat.root}"],
    ["MISE_TASK_DIR", "${splat.here}"],
    ["MISE_TASK_FILE", `\${splat.here}/${literal(posix.basename(slashed))}`],
    ["MISE_TASK_NAME", name === undefined ? "${splat.step}" : literal(name)],
  ]);
  // Set for every task, it would rerun one with sources whenever it is started from another folder.
  if (mentions("MISE_ORIGINAL_CWD")) variables.set("MISE_ORIGINAL_CWD", "${env:PWD?}");
  // mise leaves it empty wherever it prints no colored prefix.
  if (mentions("MISE_TASK_COLOR")) variables.set("MISE_TASK_COLOR", "");
  // A flag that is not given is unset, even where a task that has it started splat.
  for (const { channel } of params) if (channel?.via === "variable") variables.set(channel.variable, null);
  return variables;
}

function environment(table: unknown, outer: Variables): Keys {
  if (typeof table !== "object" || table === null || Array.isArray(table)) {
    throw new NotUnderstood("an env that is not a table");
  }
  const variables = new Map(outer);
  for (const [name, value] of Object.entries(table)) {
    if (typeof value === "object") throw new NotUnderstood(`the table or list under env.${name}`);
    variables.set(name, value === false ? null : translateVariable(String(value), variables));
  }
  return { env: Object.fromEntries(variables) };
}

function neededId(dependency: unknown): string {
  const alone = typeof dependency !== "object" || Object.keys(dependency ?? {}).length === 1;
  const task = textOf(fieldOf(dependency, "task"));
  if (!alone || /\s/.test(task)) throw new NotUnderstood("a dependency with arguments or variables");
  if (/^[/:]|\{[{%]/.test(task)) throw new NotUnderstood(`the dependency "${task}"`);
  return task.replaceAll(":", "/");
}

function interactive(value: unknown): Keys {
  return value === true ? { interactive: true } : {};
}

/** Without these keys the task runs every time, which is safe, so what cannot be translated is only a warning. */
function skippingKeys(settings: Settings, problems: Problem[]): Keys {
  const sources = settings.get("sources");
  if (!sources) return {};
  const dir = settings.get("dir")?.value ?? ".";
  const outputs = settings.get("outputs")?.value;
  const named = outputs !== undefined && fieldOf(outputs, "auto") !== true;
  const sourceGlobs = globsOf(sources.value, dir);
  const artifacts = named ? globsOf(outputs, dir) : [];
  if (!sourceGlobs || !artifacts) {
    const message = "these sources and outputs are not plain globs in the root, so the task always runs";
    const hint = 'Set "sources" and "artifacts" for this step in pipeline.yaml.';
    problems.push(warning(message, { at: sources.at, hint }));
    return {};
  }
  if (sourceGlobs.length === 0) return {};
  return artifacts.length > 0 ? { sources: sourceGlobs, artifacts } : { sources: sourceGlobs };
}

/** mise's globs start from the task's folder, and splat's from the root. */
function globsOf(patterns: unknown, dir: unknown): string[] | undefined {
  const globs = [patterns].flat().map((pattern) => fromRoot(pattern, fromRoot(dir, ".")));
  return globs.every((glob) => glob !== undefined) ? globs : undefined;
}

function fromRoot(path: unknown, folder: string | undefined): string | undefined {
  if (typeof path !== "string" || folder === undefined) return undefined;
  const inRoot = path.replace(/^\{\{\s*config_root\s*\}\}/, ".");
  const joined = posix.join(inRoot === path ? folder : ".", inRoot);
  return /^[/~!]/.test(inRoot) || /^\.\.(\/|$)|\{[{%]|\$/.test(joined) ? undefined : joined;
}

/** mise takes many settings either bare or as a table. */
function fieldOf(value: unknown, field: string): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, field) : value;
}

function textOf(value: unknown): string {
  if (typeof value !== "string") throw new NotUnderstood("a value that is not text");
  return value;
}
