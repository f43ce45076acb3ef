import { nameKey } from "../model/names.ts";
import type { Launch } from "../model/plan.ts";
import { toText } from "../model/value.ts";
import { isSystemVariable, readVariable, variableIn, type World } from "../model/world.ts";

type Machine = Pick<World, "env" | "os">;

/** The variables of the environment that go into a step's fingerprint. */
export interface InheritedVariables {
  /** Those that it is known to read. Stored keys depend on their order and spelling. */
  read: string[];
  /** Any others that its text names, whole or in part. Sorted. */
  mentioned: string[];
}

const NAMED_READ =
  /(?:\$\{?env:|\bprocess\.env\??\.|\b(?:process\.env\[|environ\[|environ\.get\(|getenv\()\s*["'`])(\w+)/gi;
const SHELL_READ = /\$\{?([A-Z]\w*)/g;
const TASK_PARAMS = /^#+[ \t]*(\[?USAGE\b|@(option|flag|arg|env)\b)/m;

/** `APP_`, `APP*`, `${!APP@}` and `^APP`: the start of a name. */
const OPEN_WORD = /\b\w+(?:_\b|(?=[*@]))|(?<=\^)\w+/g;
/** `env_prefix="APP"` and `.env("APP")`: pydantic and yargs add no `_`. */
const LIBRARY_PREFIX = /(?<=(?:env\w{0,9}prefix["']? ?[:=] ?|\.env\()["'`])\w+/gi;
/** `"APP"`, `"my-app"` and `prefix=APP`: a value to which code may add `_NAME`. */
const LITERAL_WORD = /(?<=["'`])[\w-]+(?=["'`])|(?<==)\w+/g;
/** Code, or a library such as click, pydantic or yargs, that turns `api-url` into `API_URL`. */
const CHANGES_CASE = /env\w{0,9}prefix|BaseSettings|\.env\(|upper|upcase|\buc\b|\^\^|@U\}/i;
/** Code that lowers the names of the whole environment, to look up `api_url`. */
const LOWERS_NAMES = /lower.{0,80}\benv|\benv.{0,80}lower/is;
/** Windows sets these everywhere, and they are common words. */
const WINDOWS_NAMES = new Set(["OS", "PUBLIC", "PROMPT"]);

const SECRET_NAME = /TOKEN|SECRET|PASS|PWD|KEY|CRED|AUTH|PRIVATE|CONNECTION|(^|_)(PAT|PIN|PW|DSN)($|_)/i;
const URL_WITH_LOGIN = /:\/\/[^/\s]+@/;

/** `texts` are the step's command, followed by its script and helpers. `started` are the scripts that it may start. */
export function findVariables(
  launch: Launch,
  texts: readonly string[],
  started: readonly string[],
  machine: Machine,
): InheritedVariables {
  const { env, os } = machine;
  const isInherited = (variable: string): boolean =>
    !isSystemVariable(variable, os) && readVariable(env, variable, os) !== undefined;
  const named = findReads(texts).filter(
    (variable) => isInherited(variable) && !Object.hasOwn(launch.invocation.env, variable),
  );
  const read = [...new Set([...launch.inherited, ...named])].filter(
    (variable) => !Object.hasOwn(launch.entryVariables, variable),
  );

  const counted = new Set(read.map((variable) => variableIn(env, variable, os)));
  // A script's command line is splat's own text.
  const ownText = texts.slice(launch.file === undefined ? 0 : 1).join("\n");
  const names = [ownText, ...started].flatMap((text) => findMentions(text, machine));
  const mentioned = [...new Set([...names, ...listNamesInValues(launch)])]
    .sort()
    .filter(
      (variable) =>
        isInherited(variable) &&
        !counted.has(variable) &&
        !isValueOf(launch, variable, machine) &&
        readOverride(launch, variable, machine) === undefined,
    );
  return { read, mentioned };
}

/** The variables that are set and that a text may read, in whatever language. It errs towards too many. */
export function findMentions(text: string, { env, os }: Machine): string[] {
  const ignoresCase = os === "windows" || CHANGES_CASE.test(text) || LOWERS_NAMES.test(text);
  const fold = (name: string): string => (ignoresCase ? name.toUpperCase() : name);
  const folded = fold(text);
  const words = new Set(folded.match(/\w+/g));
  const keys = new Set(CHANGES_CASE.test(text) ? text.match(/[\w-]+/g)?.map(nameKey) : []);
  // A script that tests "CI" must not depend on every CI_* variable: the job's id differs in each run.
  const literals = [...new Set(folded.match(LITERAL_WORD))].filter((word) => word !== "CI");
  const prefixes = [
    ...new Set(folded.match(OPEN_WORD)),
    ...(folded.match(LIBRARY_PREFIX) ?? []),
    ...literals.map((word) => `${word.replaceAll("-", "_").replace(/_$/, "")}_`),
  ].filter((prefix) => prefix.length > 1 && hasLetter(prefix));
  const suffixes = [...words].filter((word) => word.startsWith("_") && hasLetter(word));

  function isMentioned(variable: string): boolean {
    const name = fold(variable);
    const [section = name] = name.split("__");
    return (
      (/^\w+$/.test(name) ? words.has(name) : folded.includes(name)) ||
      (hasLetter(section) && keys.has(nameKey(section))) ||
      prefixes.some((prefix) => name.startsWith(prefix)) ||
      suffixes.some((suffix) => name.endsWith(suffix))
    );
  }
  // A shell sets `_` to the program that it starts.
  const isOwnToSystem = (variable: string): boolean =>
    variable === "_" || (os === "windows" && WINDOWS_NAMES.has(variable.toUpperCase()));
  return Object.keys(env)
    .filter((variable) => !isOwnToSystem(variable) && isMentioned(variable))
    .sort();
}

/** A script may be told which variable to read, as by `--token-variable API_TOKEN`. */
function listNamesInValues({ values, restArgs, entryVariables }: Launch): string[] {
  const all = [...values.map(({ value }) => value), ...restArgs, ...Object.values(entryVariables)].flat();
  return all.filter((value): value is string => typeof value === "string" && /^[a-z]\w*$/i.test(value));
}

/** Guesses whether an undeclared variable is a secret, since it has no declaration that could say so. */
export function looksSecret(variable: string, value: string, { values }: Launch): boolean {
  if (values.some(({ param }) => param.secret && param.env === variable)) return true;
  return SECRET_NAME.test(variable) || URL_WITH_LOGIN.test(value);
}

function findReads(texts: readonly string[]): string[] {
  // Without the comments of mise or argc, a shell script's declaration has all that it reads.
  const patterns = texts.some((text) => TASK_PARAMS.test(text)) ? [NAMED_READ, SHELL_READ] : [NAMED_READ];
  return texts.flatMap((text) =>
    patterns.flatMap((pattern) => Array.from(text.matchAll(pattern), ([, name = ""]) => name)),
  );
}

/** Whether the variable already counts, as the value of a parameter. */
function isValueOf({ values }: Launch, variable: string, { env }: Machine): boolean {
  return values.some(
    ({ source, via, value }) => source === "env" && via === variable && toText(value) === env[variable],
  );
}

/** What splat sets the variable to for the step; null if it unsets it. */
function readOverride({ invocation }: Launch, variable: string, { os }: Machine): string | null | undefined {
  const fold = (name: string): string => (os === "windows" ? name.toUpperCase() : name);
  return Object.entries(invocation.env).find(([name]) => fold(name) === fold(variable))?.[1];
}

function hasLetter(word: string): boolean {
  return /[a-z]/i.test(word);
}
