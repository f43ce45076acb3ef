import { PARAM_TYPES, type Param } from "../../model/declaration.ts";
import type { Located } from "../../model/problem.ts";
import type { Node } from "../formats/document.ts";
import {
  boolean,
  expected,
  field,
  list,
  nonEmptyText,
  oneOf,
  oneOrMore,
  record,
  refine,
  report,
  type Shape,
  type ShapeContext,
  scalar,
  text,
} from "./shape.ts";
import { byName, checkName, literalValue, templateValue } from "./values.ts";

type ParamKeys = Omit<Param, "name" | "at">;

export function params(): Shape<Param[]> {
  return refine(byName(param()), (all) => all.map(({ name, at, value }) => ({ name, at, ...value })));
}

function param(): Shape<ParamKeys> {
  const fields = {
    type: field(oneOf(PARAM_TYPES), "What the value is converted to."),
    items: field(oneOf(PARAM_TYPES), "The type of a list's items."),
    default: field(templateValue(), "The value where no other layer has one."),
    required: field(boolean(), "Stop before the run if the value is missing or null."),
    choices: field(list(literalValue()), "The allowed values. Case is ignored."),
    pattern: field(pattern(), "A JavaScript regular expression that must match somewhere in the text."),
    min: field(number(), "The lowest allowed number."),
    max: field(number(), "The highest allowed number."),
    description: field(text(), "Shown in help."),
    alias: field(oneOrMore(alias()), "Other names on the command line."),
    secret: field(boolean(), "Mask the value as *** in all output."),
    env: field(variable(), "An environment variable to take the value from."),
    flag: field(nonEmptyText(), "The flag that passes the value, such as -o or -p:Mode=."),
    rest: field(boolean(), "Take the arguments after --."),
  };
  const hint = "Write the parameter's keys, such as { default: Debug } or { type: integer }, or {} for none.";
  return refine(record(fields, { hint, nullable: ["default"] }), (written, node, context) => {
    const { alias: aliases, ...others } = written;
    const named: [string, Located<unknown>][] = Object.entries({ ...others, ...(aliases && { aliases }) });
    const keys: ParamKeys = Object.fromEntries(named.map(([key, { value }]) => [key, value]));
    checkConsistency(keys, node, context);
    return keys;
  });
}

function checkConsistency(
  { type, items, choices, min, max }: ParamKeys,
  { at }: Node,
  context: ShapeContext,
): void {
  const whose = `"${context.key}"`;
  if (items && type && type !== "list") report(context, `${whose} has "items", but is not a list`, at);
  if (choices?.length === 0) report(context, `${whose} has an empty list of choices`, at);
  if (min !== undefined && max !== undefined && min > max) {
    report(context, `${whose} has a "min" above its "max"`, at);
  }
}

function number(): Shape<number> {
  const parse = (written: string) =>
    /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i.test(written) ? Number(written) : undefined;
  return scalar("a number", { type: "number" }, parse);
}

function pattern(): Shape<string> {
  return refine(text(), (source, node, context) => {
    try {
      new RegExp(source);
      return source;
    } catch (thrown) {
      return expected("a regular expression", node, context, `${(thrown as Error).message}.`);
    }
  });
}

function alias(): Shape<string> {
  return refine(text(), (written, node, context) => checkName(written.replace(/^--?/, ""), node.at, context));
}

function variable(): Shape<string> {
  const parse = (written: string) => (/^[\w().-]+$/.test(written) ? written : undefined);
  return scalar("the name of a variable, such as DEPLOY_TOKEN", { type: "string" }, parse);
}
