import { variableName } from "../../model/names.ts";
import { error, type Place, type Problem } from "../../model/problem.ts";

/** An escape, `$$`, a comment, a quote, or what has the form of a reference. */
const TOKEN = /\\.|\$\$|(?<=^|\s)#[^\n]*|['"]|\$\{((?:env:)?[A-Za-z_][\w.-]*)\??\}/gs;
/** Variables in lower case that tools set by convention. */
const CONVENTIONAL = /^(npm_\w+|\w+_proxy)$/;
const BUILT_IN = new Map([
  ["splat.root", "SPLAT_ROOT"],
  ["splat.here", "SPLAT_HERE"],
  ["splat.step", "SPLAT_STEP"],
]);

/**
 * Reports `${name}` references in `run` text, where splat does not interpolate and the shell would misread
 * them.
 */
export function referenceProblems(text: string, at: Place, exported: ReadonlySet<string>): Problem[] {
  if (!text.includes("${")) return [];
  const own = variablesSetBy(text);
  const isSet = (variable: string) =>
    own.has(variable) || exported.has(variable) || CONVENTIONAL.test(variable);
  const sourcesFile = /(^|[;&|(\n])[ \t]*(\.|source|eval)\s/.test(text);
  const problems = new Map<string, Problem>();
  for (const { written, name, quoted } of referencesIn(text)) {
    const [variable = ""] = name.split("-");
    const plain = /^\w+$/.test(name);
    const foreign = /[.:]/.test(name);
    // In single quotes it is another program's syntax, unless it starts with `env:` or `splat.`.
    if (quoted && (plain || (foreign && !/^(env:|splat\.)/.test(name)))) continue;
    if (!foreign && (!/[a-z]/.test(variable) || isSet(variable) || (plain && sourcesFile))) continue;
    const message = `${written} is not interpolated here: "run" text reads its values as variables`;
    problems.set(written, error(message, { at, hint: hintFor(name, plain) }));
  }
  return [...problems.values()];
}

function* referencesIn(text: string): Generator<{ written: string; name: string; quoted: boolean }> {
  let quote: string | undefined;
  const tokens = new RegExp(TOKEN);
  for (let found = tokens.exec(text); found; found = tokens.exec(text)) {
    const [token, name] = found;
    if (name !== undefined) yield { written: token, name, quoted: quote === "'" };
    else if (token === quote) quote = undefined;
    else if (quote === undefined && /^['"]$/.test(token)) quote = token;
    // Inside quotes "#" starts no comment, and inside single quotes a backslash escapes nothing.
    else if (quote !== undefined && (token.startsWith("#") || (quote === "'" && token !== "$$")))
      tokens.lastIndex = found.index + 1;
  }
}

function variablesSetBy(text: string): Set<string> {
  const assigned = text.matchAll(/(?<![\w-])(\w+)(?:\[[^\]\n]*\])?(?::|\+| *)=/g);
  const named = text.matchAll(
    /\b(?:for|select|read|getopts|local|declare|export|unset)((?:[ \t]+[\w:'"-]+)+)/g,
  );
  return new Set(
    [...assigned, ...named].flatMap(([, words = ""]) => words.split(/\s+in\b/)[0]?.split(/\s+/) ?? []),
  );
}

function hintFor(name: string, plain: boolean): string {
  const variable = name.startsWith("env:") ? name.slice("env:".length) : BUILT_IN.get(name);
  if (variable) return `Write "$${variable}".`;
  if (name.includes(".")) {
    const last = name.slice(name.lastIndexOf(".") + 1);
    return `Add with: { ${last}: "\${${name}}" }, and write "$${variableName(last)}".`;
  }
  const inherited = plain ? ` For a variable that really has this spelling, write "$${name}".` : "";
  return `Write "$${variableName(name)}".${inherited}`;
}

/** `$${` is a literal `${` here too. In `$$${x}` the first two are the shell's own. */
export function withoutEscapes(text: string): string {
  return text.replace(/\\.|\$\$\{?/g, (token) => (token === "$${" ? "${" : token));
}
