// The values of `.env` files, and their expansion as dotenv-expand and docker compose do it.
import { error, type Place, SplatError } from "./problem.ts";

export interface DotenvLine {
  key: string;
  value: string;
  /** The value with `$$` for each escaped dollar. Undefined in single quotes, where nothing is expanded. */
  template?: string;
  at: Place;
}

type LookUp = (name: string) => string | undefined;

/** An escaped dollar, `$NAME`, or `${NAME}` with an operator whose operand may hold references too. */
const REFERENCE =
  /\$\$|\$([A-Za-z_]\w*)|\$\{([A-Za-z_]\w*)(?:(:?[-+?])((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*))?\}/g;

/** A password may have a `$` in it, but seldom one like this. */
export function looksLikeReference({ template = "" }: DotenvLine): boolean {
  return /\$(\{[A-Za-z_]|[A-Z_][A-Z0-9_]+\b)/.test(template.replaceAll("$$", ""));
}

/** Throws a SplatError for `${NAME:?}` where NAME has no value. */
export function expandLine({ value, template, at }: DotenvLine, lookUp: LookUp): string {
  return template === undefined ? value : expand(template, lookUp, at);
}

function expand(text: string, lookUp: LookUp, at: Place): string {
  return text.replace(REFERENCE, (_, bare?: string, braced?: string, operator = "", operand = "") => {
    const name = bare ?? braced;
    if (name === undefined) return "$";
    const value = lookUp(name);
    const isSet = operator.startsWith(":") ? Boolean(value) : value !== undefined;
    if (operator.endsWith("+")) return isSet ? expand(operand, lookUp, at) : "";
    if (isSet || operator === "") return value ?? "";
    if (operator.endsWith("-")) return expand(operand, lookUp, at);
    const hint = `Set ${name} in the environment, or on an earlier line.`;
    throw new SplatError([error(`this line requires the variable ${name}`, { at, hint, unquotable: true })]);
  });
}
