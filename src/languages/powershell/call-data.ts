import type { Invocation } from "../../model/plan.ts";
import { toText, type Value } from "../../model/value.ts";
import { escapeUnit } from "../../util/text.ts";

/**
 * What call-data.ps1 reads: one item a line, a letter for its kind and then its text. Items go on a stack,
 * and a list or a table takes its members from there. JSON would need a module that is slow to load, that turns
 * date-like text into dates, and that cannot make hashtables in Windows PowerShell.
 */
export type Lines = string[];

const INT_LIMIT = 2n ** 31n;
const LONG_LIMIT = 2n ** 63n;

/**
 * `type` is the short name of the receiver's .NET type, or of its items' type. Where that does not decide, one of
 * `secureTexts` becomes a secure string again, and a credential if it is the password beside a user name.
 */
export function encode(value: Value, type = "object", secureTexts: readonly string[] = []): Lines {
  if (value === null) return ["n"];
  if (typeof value === "boolean") return [value ? "t" : "f"];
  const isSecure = (text: string) => type === "object" && secureTexts.includes(text);
  if (typeof value === "string")
    return [`${type === "securestring" || isSecure(value) ? "x" : "s"}${escapeText(value)}`];
  if (Array.isArray(value)) return list(value.map((item) => encode(item, type, secureTexts)));
  if (typeof value === "object") {
    const credential = readCredential(value);
    if (credential && (type === "pscredential" || isSecure(credential.password))) {
      return [...encode(credential.password, "securestring"), `c${escapeText(credential.username)}`];
    }
    const members = Object.entries(value).map(([key, member]): [string, Lines] => [
      key,
      encode(member, "object", secureTexts),
    ]);
    return table(members, type === "ordered");
  }
  if (typeof value === "number" && !Number.isSafeInteger(value)) return [`d${value}`];
  const fits = (limit: bigint) => value >= -limit && value < limit;
  return [`${fits(INT_LIMIT) ? "i" : fits(LONG_LIMIT) ? "l" : "b"}${value}`];
}

/** The parts of an object that has a user name, a password and nothing else. */
export function readCredential(
  object: Record<string, Value>,
): { username: string; password: string } | undefined {
  const scalars = Object.entries(object).filter(([, member]) => typeof member !== "object");
  const { username, password } = Object.fromEntries(
    scalars.map(([key, member]) => [key.toLowerCase(), toText(member)]),
  );
  return username && password !== undefined && Object.keys(object).length === 2
    ? { username, password }
    : undefined;
}

export function list(items: readonly Lines[]): Lines {
  return [...items.flat(), `a${items.length}`];
}

function table(members: readonly [string, Lines][], ordered = false): Lines {
  const pairs = members.flatMap(([key, lines]) => [...encode(key), ...lines]);
  return [...pairs, `${ordered ? "o" : "h"}${members.length * 2}`];
}

/** A word that PowerShell splats as if `-name` had been typed, and that reaches `$args` as `word`. */
export function parameterWord(word: string, name: string): Lines {
  return [...encode(word), `p${name}`];
}

/** Only ASCII is left, so neither a code page nor a line end can change it. `Regex.Unescape` undoes this. */
export function escapeText(text: string): string {
  return text.replace(/[^ -[\]-~]/g, escapeUnit);
}

/**
 * The file that call.ps1 reads. Most calls hold only plain texts, whole numbers and switches. Those go as a script that
 * is one table of constants, which loads much sooner than lines do. A secret never does, since Windows may log scripts.
 */
export function callData(
  named: readonly [string, Lines][],
  others: readonly [string, Lines][],
  hasSecret: boolean,
): Pick<Invocation, "call" | "callIsScript"> {
  const asConstant = ([key, lines]: [string, Lines]): Constant => [key, constantOf(lines)];
  const constants = constantTable([
    ["named", constantTable(named.map(asConstant))],
    ...others.map(asConstant),
  ]);
  if (constants && !hasSecret) return { call: constants, callIsScript: true };
  return { call: table([["named", table(named)], ...others]).join("\n") };
}

/** A key, and its value as PowerShell writes it, if that is a constant. */
type Constant = [key: string, written: string | undefined];

function constantTable(members: readonly Constant[]): string | undefined {
  const pairs = members.map(([key, written]) => [constantOf(encode(key)), written]);
  if (pairs.flat().includes(undefined)) return undefined;
  return `@{${pairs.map((pair) => pair.join("=")).join(";")}}`;
}

const CONSTANTS = new Map([
  ["t", "$true"],
  ["f", "$false"],
  ["n", "$null"],
  ["a0", "@()"],
]);

function constantOf([line = "", ...more]: Lines): string | undefined {
  if (more.length > 0) return undefined;
  if (/^i\d+$/.test(line)) return line.slice(1);
  if (!line.startsWith("s")) return CONSTANTS.get(line);
  const text = line.slice(1).replaceAll(escapeText("\\"), "\\");
  // Any other escape stands for a character that a quoted text may not keep, such as a typographic quote.
  return /\\u(?!005c)/.test(line) ? undefined : `'${text.replaceAll("'", "''")}'`;
}

/** What the reader keeps in a declaration's `details`, for `invoke`. */
export type Details = {
  /** Each parameter's name and its type as written. */
  types?: [name: string, type: string][];
  /** The script calls `$Host.SetShouldExit`. */
  setsExitCode?: boolean;
  /** The script reads `$input`, which is its standard input when it runs alone. */
  readsInput?: boolean;
};
