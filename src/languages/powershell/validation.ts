import type { Bounds, Param } from "../../model/declaration.ts";
import { rawText } from "../../model/value.ts";
import { readLiteral, textOf } from "./literal.ts";
import type { Attribute } from "./param-block.ts";

type RejectedValue = NonNullable<Param["refuses"]>[number];

const RANGE_KINDS = new Map<string, Bounds>([
  ["positive", { min: 1 }],
  ["nonnegative", { min: 0 }],
  ["negative", { max: -1 }],
  ["nonpositive", { max: 0 }],
]);

const REFUSALS = new Map<string, RejectedValue[]>([
  ["validatenotnull", ["null"]],
  ["validatenotnullorempty", ["null", "empty-text", "empty-list"]],
  ["validatenotnullorwhitespace", ["null", "empty-text", "blank", "empty-list"]],
]);

/** Adds a `Validate*` attribute's rule to the parameter. False if only the script can check it. */
export function applyValidation(param: Param, attribute: Attribute): boolean {
  const refusals = REFUSALS.get(attribute.name);
  if (refusals) {
    refuse(param, refusals);
    return true;
  }
  switch (attribute.name) {
    case "validateset":
      return applyChoices(param, attribute);
    case "validatepattern":
      return applyPattern(param, attribute);
    case "validaterange":
      return applyRange(param, attribute);
    case "validatelength":
    case "validatecount": {
      const bounds = boundsOf(attribute);
      if (bounds) param[attribute.name === "validatelength" ? "length" : "count"] = bounds;
      return bounds !== undefined;
    }
    default:
      return !attribute.name.startsWith("validate");
  }
}

/** What PowerShell refuses for a mandatory parameter, short of what `Allow*` lets through. */
export function refuseEmpty(param: Param, attributes: readonly Attribute[]): void {
  const allows = (what: string) => attributes.some(({ name }) => name === `allow${what}`);
  // A [string] turns null into empty text before it is checked.
  if (!allows(param.type === "string" ? "emptystring" : "null")) refuse(param, ["null"]);
  if ((param.items ?? param.type) === "string" && !allows("emptystring")) refuse(param, ["empty-text"]);
  if (param.type === "list" && !allows("emptycollection")) refuse(param, ["empty-list"]);
}

export function refuse(param: Param, refusals: readonly RejectedValue[]): void {
  param.refuses = [...new Set([...(param.refuses ?? []), ...refusals])];
}

function applyChoices(param: Param, { positional }: Attribute): boolean {
  const choices = positional.map((tokens) => readLiteral(tokens));
  if (choices.length === 0 || !choices.every((choice) => choice !== undefined)) return false;
  param.choices = choices.map((choice) => (choice.kind === "null" ? rawText("") : choice));
  if (!param.choices.some((choice) => choice.kind === "text" && choice.text === "")) refuse(param, ["null"]);
  return true;
}

function applyPattern(param: Param, { positional, named }: Attribute): boolean {
  const written = textOf(positional[0]);
  const options = named.has("options") ? textOf(named.get("options"))?.toLowerCase() : "ignorecase";
  if (written === undefined || (options !== "ignorecase" && options !== "none")) return false;
  const pattern = portablePattern(written);
  if (pattern === undefined || param.pattern !== undefined) return false;
  param.pattern = pattern;
  if (options === "ignorecase") param.patternIgnoresCase = true;
  return true;
}

function applyRange(param: Param, attribute: Attribute): boolean {
  const [first = [], second] = attribute.positional;
  const kind = (textOf(first) ?? lastMember(first)).toLowerCase();
  const bounds = second ? boundsOf(attribute) : RANGE_KINDS.get(kind);
  if (!bounds) return false;
  const type = param.items ?? param.type;
  if (type !== undefined && type !== "integer" && type !== "number") return false;
  // Text would fail the script's own check, so a parameter with no type takes numbers.
  param.type ??= "number";
  if (second || type === "integer") Object.assign(param, bounds);
  else param["min" in bounds ? "min" : "max"] = 0;
  return true;
}

/** `[int]::MaxValue` and `[int]::MinValue` are no bounds worth showing. */
function boundsOf({ positional: [low = [], high = []] }: Attribute): Bounds | undefined {
  const bounds: Bounds = {};
  for (const [key, tokens] of [["min", low] as const, ["max", high] as const]) {
    const number = Number(textOf(tokens) || Number.NaN);
    if (Number.isFinite(number)) bounds[key] = number;
    else if (lastMember(tokens).toLowerCase() !== `${key}value`) return undefined;
  }
  return bounds;
}

function lastMember(tokens: Attribute["positional"][number]): string {
  const last = tokens.at(-1);
  return last?.kind === "word" ? last.text.replace(/^::/, "") : "";
}

/** Escapes, inline options and class syntax that .NET reads one way and JavaScript another. */
const DIFFERENT = /\\[AZzGpPeakc]|\(\?(?![:=!]|<[=!]|<\w+>)|-\[[^\]]*\]\]|\[\^?\]/;

/** Translates a .NET pattern to a JavaScript one that accepts at least the same texts. Undefined if it cannot. */
function portablePattern(written: string): string | undefined {
  const pattern = written.replace(/^\\A/, "^").replace(/(?<!\\)\\[zZ]$/, "$");
  const escapes = pattern.replaceAll("\\\\", "__");
  if (DIFFERENT.test(escapes)) return undefined;
  try {
    new RegExp(pattern);
  } catch {
    return undefined;
  }
  // In .NET a word may have the letters of any alphabet, so such text is left for the script to judge.
  return /\\[wWbB]/.test(escapes) ? `${pattern}|[^\\0-~]` : pattern;
}
