import type { BooleanUse, ParamType } from "../model/declaration.ts";
import { parseJson } from "../model/json.ts";
import { type BoundValue, describeOrigin, type TypedParam, type Variables } from "../model/plan.ts";
import { parsePowerShellNumber } from "../model/powershell-number.ts";
import { type Problem, warning } from "../model/problem.ts";
import { itemsOf, plainValue } from "../model/raw.ts";
import {
  parseBoolean,
  parseNumber,
  type Raw,
  type RawText,
  rawText,
  toText,
  type Value,
} from "../model/value.ts";

/** Why a value does not fit its parameter. */
export class Mismatch {
  /** Completes "must be …". */
  readonly expected: string;
  /** The value, or the item of a list, that is at fault. */
  readonly found: Value;

  constructor(expected: string, found: Value) {
    this.expected = expected;
    this.found = found;
  }
}

/** Makes the text of a path absolute. */
type PathResolver = (text: string) => string;

const INTEGER = /^[+-]?\d+$/;
/** Turning digits into a bigint takes more than linear time. */
const MOST_DIGITS = 4000;

const EXPECTED: Readonly<Record<ParamType, string>> = {
  string: "text",
  integer: "an integer",
  number: "a number",
  boolean: "true or false",
  path: "a path",
  list: "a list",
  object: "an object",
  any: "any value",
};

/** Converts a value to its parameter's type. This is the only conversion that a value gets. */
export function convert(raw: Raw, param: TypedParam, toPath: PathResolver): Value | Mismatch {
  if (raw.kind === "null") return null;
  const inferred = raw.kind === "text" ? inferBoolean(raw, param) : undefined;
  if (inferred !== undefined) return inferred;
  if (param.loose && !param.choices && keepsItsType(raw, param)) return plainValue(raw);
  if (param.type === "list") return convertItems(splitItems(raw, param), param.items ?? "any", param, toPath);
  if (raw.kind === "list" && param.choices && (param.loose || param.type === "any")) {
    return convertItems(raw.items, param.type, param, toPath);
  }
  return convertChoice(raw, param.type, param, toPath);
}

function keepsItsType(raw: Raw, { channel }: TypedParam): boolean {
  if (raw.kind !== "text") return true;
  return raw.typed === "boolean" && channel.via === "variable" && channel.booleans !== undefined;
}

function splitItems(raw: Raw, param: TypedParam): Raw[] {
  return itemsOf(raw).flatMap((item) => {
    if (item.kind !== "text" || !isCommaList(item.text, param)) return [item];
    return item.text.split(",").map((part) => rawText(part.trim()));
  });
}

function isCommaList(text: string, { items, choices, dotnetType }: TypedParam): boolean {
  if (!text.includes(",")) return false;
  if (choices) return !choices.some((choice) => choice.kind === "text" && choice.text === text);
  // A type that splat does not know may be an enum, and PowerShell would combine `a,b` into one other member.
  const mayBeEnum = items === undefined && dotnetType !== undefined && !/^(ps)?object$/.test(dotnetType);
  return items === "integer" || items === "number" || (mayBeEnum && /^\w+(,\w+)+$/.test(text));
}

/** `10MB` and `0x10` are numbers to PowerShell. */
function inDecimal(raw: Raw, type: ParamType, { dotnetType }: TypedParam): Raw {
  const isNumeric = dotnetType !== undefined && (type === "integer" || type === "number");
  if (!isNumeric || raw.kind !== "text" || parseNumber(raw.text) !== undefined) return raw;
  const number = parsePowerShellNumber(raw.text);
  return number === undefined ? raw : rawText(String(number));
}

function convertItems(
  items: Raw[],
  type: ParamType,
  param: TypedParam,
  toPath: PathResolver,
): Value | Mismatch {
  const values: Value[] = [];
  for (const item of items) {
    const value = item.kind === "null" ? null : convertChoice(item, type, param, toPath);
    if (value instanceof Mismatch)
      return new Mismatch(`a list with each item ${value.expected}`, value.found);
    values.push(value);
  }
  return values;
}

function convertChoice(raw: Raw, type: ParamType, param: TypedParam, toPath: PathResolver): Value | Mismatch {
  const { choices } = param;
  const value = convertTo(inDecimal(raw, type, param), type, toPath);
  if (!choices) return value;
  if (!(value instanceof Mismatch)) {
    const text = toText(value);
    const allowed = choices
      .map((choice) => convertTo(choice, type, toPath))
      .filter((choice): choice is Value => !(choice instanceof Mismatch));
    const exact = allowed.findIndex((choice) => toText(choice) === text);
    const folded = text.toLowerCase();
    const index = exact >= 0 ? exact : allowed.findIndex((choice) => toText(choice).toLowerCase() === folded);
    if (index >= 0) return allowed[index] as Value;
  }
  const listed = choices.map((choice) => toText(plainValue(choice)) || '""').join(", ");
  return new Mismatch(`one of ${listed}`, plainValue(raw));
}

function convertTo(raw: Raw, type: ParamType, toPath: PathResolver): Value | Mismatch {
  if (type === "any" || raw.kind === type || raw.kind === "null") return plainValue(raw);
  if (type === "list") return [plainValue(raw)];
  const value = raw.kind === "text" ? convertText(raw.text, type, toPath) : undefined;
  return value ?? new Mismatch(EXPECTED[type], plainValue(raw));
}

function convertText(text: string, type: ParamType, toPath: PathResolver): Value | Mismatch | undefined {
  switch (type) {
    case "boolean":
      return parseBoolean(text);
    case "integer":
      if (!INTEGER.test(text) || text.length > MOST_DIGITS) return undefined;
      return Number.isSafeInteger(Number(text)) ? Number(text) + 0 : BigInt(text);
    case "number": {
      const number = parseNumber(text);
      const isRounded = number !== undefined && INTEGER.test(text) && !Number.isSafeInteger(number);
      return isRounded
        ? new Mismatch("a number that can be represented exactly, within ±2^53", text)
        : number;
    }
    case "path":
      // Tools take an empty path for none, and "-" for a standard stream.
      return text === "" || text === "-" ? text : toPath(text);
    case "object": {
      const parsed = parseJson(text);
      return "fault" in parsed || parsed.kind !== "object" ? undefined : plainValue(parsed);
    }
    default:
      return text;
  }
}

const FALSE = /^\$?false$/i;

/** A spelling of true or false in the form that an untyped receiver understands. Undefined for any other text. */
function inferBoolean({ text, typed }: RawText, param: TypedParam): boolean | string | undefined {
  const { words: args = [], asText, falseIsTruthy } = useOf(param);
  const { channel } = param;
  if (asText) return typed === "boolean" ? text : undefined;
  // A text default makes the parameter a string, which would turn a real false into text that counts as true.
  if (falseIsTruthy && typed === "boolean" && text === "false" && channel.via === "named") return false;
  if (!args.includes(text) && !args.includes(text.toLowerCase())) return undefined;
  const truth = parseBoolean(text) === true;
  if (channel.via === "named" || (channel.via === "option" && channel.emptyIsFalse)) return truth;
  if (channel.via !== "variable") return undefined;
  // Text that the script already spells this way stays text, and so keeps its cached results.
  const spelled = channel.booleans ? channel.booleans[`${truth}`] : String(truth);
  return spelled === text ? undefined : truth;
}

/** Warns where the text "false" reaches a script that may take any text for true. */
export function warnOfTruthyFalse(
  params: readonly TypedParam[],
  values: readonly BoundValue[],
  entryVariables: Variables,
  root: string,
): Problem[] {
  return params.flatMap((param) => {
    if (!useOf(param).falseIsTruthy) return [];
    const { shown, channel } = param;
    const bound = values.find((value) => value.param.key === param.key && value.sent);
    const text = bound ? bound.value : channel.via === "variable" && entryVariables[channel.variable];
    if (typeof text !== "string" || !FALSE.test(text)) return [];
    const from = bound ? describeOrigin(bound, root) : '"env" or "dotenv"';
    const message = `"${shown}" gets the text "${text}" from ${from}, and the script may treat any text as true`;
    // An option can only hold text, so it is false by being left out.
    const falseValue = channel.via === "option" ? "null" : "false";
    const hint = `For false, pass ${shown}:=${falseValue}. To silence this warning, declare the parameter's type as boolean or string.`;
    return [warning(message, { at: param.at, hint })];
  });
}

/** A declared type or a list of choices overrules what was inferred from the script. */
function useOf({ booleanUse, loose, type, choices }: TypedParam): BooleanUse {
  return booleanUse && (loose || type === "any") && !choices ? booleanUse : {};
}
