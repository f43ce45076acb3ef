import { nameKey } from "../../model/names.ts";
import type { Place } from "../../model/problem.ts";
import { plainValue } from "../../model/raw.ts";
import { isGiven } from "../../model/setting.ts";
import { parseBoolean, parseNumber, toJson, toText, type Value } from "../../model/value.ts";
import type { Context } from "../context.ts";
import type { Comparison, Condition, Name } from "./parse.ts";

export interface WhenScope {
  context: Context;
  at: Place;
  root: string;
  exists(base: string, path: string): boolean;
}

interface Operand {
  /** Undefined for a name that is unset. */
  value: Value | undefined;
  /** It is declared to be text, even if it reads as a number or a boolean. */
  isText?: boolean;
  ignoresCase?: boolean;
}

export function evaluate(condition: Condition, around: WhenScope): boolean {
  switch (condition.kind) {
    case "not":
      return !evaluate(condition.of, around);
    case "all":
      return condition.of.every((part) => evaluate(part, around));
    case "any":
      return condition.of.some((part) => evaluate(part, around));
    case "given": {
      const found = around.context.lookUp(condition.of.name, condition.of.path);
      return found !== undefined && isGiven(found.origin);
    }
    case "exists":
      return exists(condition, around);
    case "compare":
      return compare(condition.by, operandOf(condition.left, around), operandOf(condition.right, around));
    default:
      return isTruthy(operandOf(condition, around));
  }
}

function exists({ path, name }: Condition & { kind: "exists" }, around: WhenScope): boolean {
  const { context, at, root } = around;
  const named = name && context.lookUp(name.name, name.path);
  if (name && !named && name.path.length === 0 && context.declarations(nameKey(name.name)).length > 0) {
    return false;
  }
  const raw = named?.raw ?? context.interpolate(path, at);
  return raw?.kind === "text" && raw.text !== "" && around.exists(named?.base ?? root, raw.text);
}

function operandOf(condition: Condition, around: WhenScope): Operand {
  if (condition.kind === "name") return namedOperand(condition, around.context);
  if (condition.kind !== "literal") return { value: evaluate(condition, around) };
  const raw = around.context.interpolate(condition.value, around.at);
  return { value: raw && plainValue(raw) };
}

function namedOperand({ name, path }: Name, context: Context): Operand {
  const found = context.lookUp(name, path);
  const declarations = path.length > 0 ? [] : context.declarations(nameKey(name));
  const type = declarations.find(({ loose }) => !loose)?.type;
  const value = found && plainValue(found.raw);
  const isNumber = (type === "integer" || type === "number") && typeof value === "string";
  return {
    value: isNumber ? parseNumber(value) : value,
    isText: type === "string" || type === "path",
    ignoresCase: declarations.some(({ choices }) => choices),
  };
}

function isTruthy({ value, isText }: Operand): boolean {
  if (typeof value === "string") return (isText ? undefined : parseBoolean(value)) ?? value !== "";
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

function compare(by: Comparison, left: Operand, right: Operand): boolean {
  if (by === "==" || by === "!=") return areEqual(left, right) === (by === "==");
  const order = orderOf(left, right);
  if (order === undefined) return false;
  return { "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0 }[by];
}

function areEqual(left: Operand, right: Operand): boolean {
  const [one, other] = [left.value, right.value];
  if (one === undefined || other === undefined) return isNothing(one) && isNothing(other);
  if (one === null || other === null) return one === other;
  if (typeof one === "object" || typeof other === "object") return toJson(one) === toJson(other);
  if (typeof one === "boolean" || typeof other === "boolean") {
    return parseBoolean(toText(one)) === parseBoolean(toText(other));
  }
  if (typeof one === "number" || typeof other === "number") {
    const numbers = asNumbers(left, right);
    if (numbers) return numbers[0] === numbers[1];
  }
  const fold = (value: Value): string => toText(value).toLowerCase();
  return left.ignoresCase || right.ignoresCase ? fold(one) === fold(other) : toText(one) === toText(other);
}

/** An unset name equals these. */
function isNothing(value: Value | undefined): boolean {
  return value === undefined || value === null || value === false || value === "";
}

function asNumbers(left: Operand, right: Operand): [number, number] | undefined {
  const [one, other] = [left, right].map(({ value, isText }) =>
    isText || value === undefined ? undefined : parseNumber(toText(value)),
  );
  return one === undefined || other === undefined ? undefined : [one, other];
}

/** Compares numbers by size, and other text in natural order, so that 3.9 comes before 3.10. */
function orderOf(left: Operand, right: Operand): number | undefined {
  const numbers = asNumbers(left, right);
  if (numbers) return numbers[0] - numbers[1];
  const [one, other] = [left.value, right.value];
  if (one === undefined || other === undefined || typeof one === "object" || typeof other === "object") {
    return undefined;
  }
  return toText(one).localeCompare(toText(other), "en", { numeric: true });
}
