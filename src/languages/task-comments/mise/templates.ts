/** Thrown for what has no counterpart in splat. The message says what that is. */
export class NotUnderstood extends Error {}

/** Variables that splat itself sets for the step, as the text of an entry. */
export type Variables = ReadonlyMap<string, string | null>;

const TERA = /(\{\{.*?\}\}|\{%|\{#)/s;
/** A lower-case `$name` is likelier to be text than a variable, and splat refuses one that is not set. */
const SHELL_VARIABLE = /(\$\{[A-Z_][^}]*\}|\$[A-Z_]\w*)/;

const TERA_NAMES = new Map([
  ["config_root", "${splat.root}"],
  ["cwd", "${env:PWD}"],
]);

/** mise's text as the text of an entry: each of its `{{templates}}` becomes a reference. */
export function translate(text: string, variables: Variables, plain = literal): string {
  const parts = text.split(TERA).map((part, index) => (index % 2 ? fromTera(part, variables) : plain(part)));
  return parts.join("");
}

/** The same for a value under `env`, where mise also fills in `$NAME`. */
export function translateVariable(text: string, variables: Variables): string {
  return translate(text, variables, (between) =>
    between
      .split(SHELL_VARIABLE)
      .map((part, index) => (index % 2 ? fromShell(part, variables) : literal(part)))
      .join(""),
  );
}

export function literal(text: string): string {
  return text.replaceAll("${", () => "$${");
}

function fromTera(template: string, variables: Variables): string {
  const expression = template.slice(2, -2).trim();
  const [, holder, name = ""] = /^(env|usage)\.(\w+)$/.exec(expression) ?? [];
  if (holder === "env") return variable(name, variables);
  if (holder === "usage") return `\${${name}}`;
  const reference = TERA_NAMES.get(expression);
  if (reference === undefined) throw new NotUnderstood(`the template ${template}`);
  return reference;
}

function fromShell(expansion: string, variables: Variables): string {
  const name = /^\$\{?(\w+)\}?$/.exec(expansion)?.[1];
  if (name === undefined) throw new NotUnderstood(`the expansion ${expansion}`);
  return variable(name, variables);
}

function variable(name: string, variables: Variables): string {
  return variables.has(name) ? (variables.get(name) ?? "") : `\${env:${name}}`;
}
