import type { Param } from "../../../model/declaration.ts";
import type { Place } from "../../../model/problem.ts";
import { rawText } from "../../../model/value.ts";

const QUOTED = String.raw`"(?:[^"\\]|\\")*"|'(?:[^'\\]|\\')*'`;
const CHOICE = new RegExp(String.raw`(?:^|\|)(${QUOTED}|[^|]*)`, "g");

const FLAG_HEAD = /^(?:[-+](?<short>[^\s-])\s+(?=[-+]))?(?<dashes>--|-|\+)/;
const BODY = new RegExp(
  [
    String.raw`^(?<name>[\w.:@][\w.:@-]*)`,
    "(?<modifier>[!~]|[*+][,:;@|/]?)?",
    String.raw`(?:=(?<fallback>${QUOTED}|\S*)|\[(?<choices>(?:${QUOTED})?[^\]]*)\])?`,
    String.raw`(?: \$(?<variable>\$|[A-Z_]+))?`,
    "(?<notations>(?: <(?:[^<>]|<[^<>]*>)*>)*)",
    String.raw`(?:\s+(?<description>.*))?$`,
  ].join(""),
);

/** The parts of what follows `@option`, `@flag`, `@arg` or `@env`. */
interface Parts {
  name: string;
  modifier?: string;
  fallback?: string;
  choices?: string;
  variable?: string;
  notations?: string;
  description?: string;
}

export interface Tag {
  kind: string;
  text: string;
  at: Place;
}

/**
 * The parameter of an `@option`, `@flag`, `@arg` or `@env`. It is `unsendable` where argc takes it in a way
 * that splat cannot write. `program` is the name that argc puts before the variable of a `$$`.
 */
export function createParam(tag: Tag, program: string): Param | "malformed" | "unsendable" {
  const dashed = tag.kind === "option" || tag.kind === "flag";
  const head = dashed ? FLAG_HEAD.exec(tag.text) : undefined;
  if (head === null) return "malformed";
  const body = tag.text.slice(head?.[0].length ?? 0);
  const parts = BODY.exec(body)?.groups as Parts | undefined;
  // A short flag may be punctuation, as in `-?`, which is no name.
  if (!parts) return dashed && /^\W\*?(\s|$)/.test(body) ? "unsendable" : "malformed";
  if (!/[a-z0-9]/i.test(parts.name)) return "unsendable";

  const param = { ...commonParam(parts, tag.at, program), aliases: aliasesOf(head?.groups?.short) };
  const flag = `${head?.groups?.dashes}${parts.name}`;
  if (tag.kind === "flag") return asFlag(param, flag);
  if (tag.kind === "option") return parts.modifier === "~" ? "unsendable" : asOption(param, flag, parts);
  if (tag.kind === "env")
    return { ...param, env: parts.name, channel: { via: "variable", variable: parts.name } };
  // argc may hand an `@arg name~` every word as it is, a `--` included.
  return { ...param, channel: { via: "positional", afterDashes: parts.modifier !== "~" } };
}

function aliasesOf(short: string | undefined): string[] | undefined {
  return short !== undefined && /[a-z0-9]/i.test(short) ? [short] : undefined;
}

function commonParam(parts: Parts, at: Place, program: string): Param {
  const { name, modifier = "", variable } = parts;
  const many = /^[*+~]/.test(modifier);
  return {
    name: name.replace(/[.:@]/g, "-").replace(/^-+|-+$/g, ""),
    at,
    type: many ? "list" : "string",
    items: many ? "string" : undefined,
    required: /^[!+]/.test(modifier),
    description: parts.description?.trim() || undefined,
    env: variable === "$" ? `${program}_${name}`.replace(/[-.:@]/g, "_").toUpperCase() : variable,
    ...valuesOf(parts),
  };
}

/** What stands in backticks is a function of the script, which argc calls itself. */
function valuesOf({ fallback, choices }: Parts): Partial<Param> {
  if (fallback?.startsWith("`")) return { defaultCode: fallback };
  if (fallback !== undefined) return { default: rawText(unquote(fallback)) };
  if (choices === undefined || /^\??`/.test(choices)) return {};
  const listed = Array.from(choices.replace(/^=/, "").matchAll(CHOICE), ([, text = ""]) =>
    rawText(unquote(text)),
  );
  return choices.startsWith("=")
    ? { choices: listed, default: listed[0], required: false }
    : { choices: listed };
}

function unquote(text: string): string {
  return /^(["']).*\1$/.test(text) ? text.slice(1, -1) : text;
}

function asFlag(param: Param, flag: string): Param {
  return param.type === "list"
    ? { ...param, type: "integer", items: undefined, min: 0, channel: { via: "count", flag } }
    : { ...param, type: "boolean", channel: { via: "switch", on: flag } };
}

function asOption(param: Param, written: string, { notations = "" }: Parts): Param {
  // A last `:` asks for `--name=value` and a last `-` for `-Dvalue`; doubled, each is part of the name.
  const flag = written.replace(/[:-]$/, "");
  if (/[^-]-$/.test(written)) return { ...param, channel: { via: "option", flag, joined: true } };

  const named = notations.split("> <").length;
  const last = /([*+?])>$/.exec(notations)?.[1];
  const min = last === "*" || last === "?" ? named - 1 : named;
  const max = last === "*" || last === "+" ? undefined : named;
  if (max === 1) return { ...param, channel: { via: "option", flag: `${flag}=`, joined: true } };
  return {
    ...param,
    type: "list",
    items: "string",
    count: { min, max },
    channel: { via: "option", flag, joined: false, many: true, rejectsDashValues: true },
  };
}
