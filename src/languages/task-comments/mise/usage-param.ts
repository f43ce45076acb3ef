import type { Node } from "@bgotink/kdl";
import type { Param } from "../../../model/declaration.ts";
import type { Place } from "../../../model/problem.ts";
import { type Raw, rawText } from "../../../model/value.ts";
import { NotUnderstood } from "./templates.ts";

const UNDERSTOOD = /^(required|default|choices|env|var|var_min|var_max|count|negate|arg|alias|conflicts)$/;
/** These change only usage's help, or how it splits a command line, which splat does itself. */
const HARMLESS =
  /^(help|long_help|hide|display_order|effect|global|double_dash|require_equals|allow_|value_|deprecated($|_warn|_remove))/;

/** A node's settings, which usage takes as properties and as child nodes alike. */
type Fields = Map<string, unknown[]>;

interface UsageParam {
  param: Param;
  /** The flags that it cannot be given with, without their dashes. */
  conflicts: string[];
}

/** The parameter of a `flag` or an `arg` node. */
export function usageParam(node: Node, at: Place): UsageParam {
  const fields = readFields(node);
  const usage = String(node.getArgument(0) ?? "").replaceAll("…", "...");
  const form = node.getName() === "flag" ? flagForm(usage, fields) : argForm(usage, fields);
  if (form.name === "") throw new NotUnderstood(`a ${node.getName()} with no name`);

  const first = (key: string): unknown => fields.get(key)?.[0];
  const fallback = defaultOf(fields.get("default") ?? [], form.type);
  const choices = fields.get("choices")?.map((choice) => rawText(String(choice)));
  const [min, max] = [first("var_min"), first("var_max")].map((bound) => (bound ? Number(bound) : undefined));
  // Unless it has a default or a negation, mise leaves a flag that is off unset, and scripts test for that.
  const offIsEmpty = form.type === "boolean" && !fallback && !fields.has("negate");
  const param: Param = {
    name: form.name.replace(/[^\p{L}\p{N}_-]+/gu, "-"),
    at,
    type: form.type,
    items: form.type === "list" ? "string" : undefined,
    default: fallback,
    sendDefault: fallback !== undefined,
    required: !fallback && (first("required") ?? form.required) === true,
    choices,
    count: form.type === "list" && (min || max) ? { min, max } : undefined,
    description: fields.get("help")?.join(" "),
    aliases: form.aliases,
    env: fields.get("env")?.join(""),
    channel: {
      via: "variable",
      variable: `usage_${snakeCase(form.variable ?? form.name)}`,
      shellQuoted: true,
      booleans: offIsEmpty ? { true: "true", false: "" } : undefined,
    },
  };
  return { param, conflicts: (fields.get("conflicts") ?? []).map(undashed) };
}

function readFields(node: Node): Fields {
  const fields: Fields = new Map(Array.from(node.getProperties(), ([key, value]) => [key, [value]]));
  for (const child of node.children?.nodes ?? []) {
    const key = child.getName();
    if (key === "arg") for (const [name, values] of readFields(child)) fields.set(name, values);
    if (key === "choices" && child.hasProperties()) throw new NotUnderstood("choices with properties");
    const nested = key === "arg" ? [] : (child.children?.nodes ?? []);
    const inBlock = nested.map((item) => item.getArgument(0) ?? item.getName());
    fields.set(key, [...child.getArguments(), ...inBlock]);
  }
  for (const [key, values] of fields) {
    if (HARMLESS.test(key)) continue;
    if (!UNDERSTOOD.test(key)) throw new NotUnderstood(`usage's "${key}"`);
    if (values.some((value) => /\{[{%]/.test(String(value))))
      throw new NotUnderstood(`a template in "${key}"`);
  }
  return fields;
}

interface Form {
  name: string;
  /** What the variable is named after, where that is not `name`. */
  variable?: string;
  type: "string" | "list" | "boolean" | "integer";
  required?: boolean;
  aliases?: string[];
}

/** `-u --user <name>`, with `...` for a list. A first word that ends in `:` names the variable. */
function flagForm(usage: string, fields: Fields): Form {
  const spellings = Array.from(usage.matchAll(/(?:^|\s)(--?)([^\s=[.]+)/g));
  const [, , name = ""] = spellings.find(([, dashes]) => dashes === "--") ?? spellings[0] ?? [];
  const aliases = [...spellings.map(([, , spelling]) => spelling), ...(fields.get("alias") ?? [])].map(
    undashed,
  );
  const form = {
    name,
    variable: /^(\S+):\s/.exec(usage)?.[1],
    aliases: aliases.filter((alias) => alias !== name),
  };

  const values = usage.match(/[<[]/g)?.length ?? Number(fields.has("arg"));
  const repeats = isSet(fields, "var") || `${usage}${fields.get("arg")}`.includes("...") || values > 1;
  if (values > 0) return { ...form, type: repeats ? "list" : "string" };
  return { ...form, type: isSet(fields, "count") || repeats ? "integer" : "boolean" };
}

/** `<file>`, `[file]` or `<files>...`. */
function argForm(usage: string, fields: Fields): Form {
  const names = usage
    .replace(/[<>[\]]|\.\.\.|-- /g, " ")
    .trim()
    .split(/\s+/);
  const repeats = isSet(fields, "var") || usage.includes("...") || names.length > 1;
  return { name: names[0] ?? "", type: repeats ? "list" : "string", required: !usage.includes("[") };
}

function isSet(fields: Fields, key: string): boolean {
  return fields.get(key)?.[0] === true;
}

function undashed(flag: unknown): string {
  return String(flag).replace(/^-+/, "");
}

function defaultOf(values: readonly unknown[], type: Form["type"]): Raw | undefined {
  const items = values.map((value) => rawText(String(value)));
  return type === "list" && items.length > 0 ? { kind: "list", items } : items[0];
}

function snakeCase(name: string): string {
  const words = name
    .replace(/(\p{Ll}\p{N}*)(\p{Lu})/gu, "$1_$2")
    .replace(/(\p{Lu}\p{N}*)(\p{Lu}\p{Ll})/gu, "$1_$2")
    .split(/[^\p{L}\p{N}]+/u);
  return words.filter(Boolean).join("_").toLowerCase();
}
