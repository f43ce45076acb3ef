import type { VariableChannel } from "../../model/channel.ts";
import type { TypedParam } from "../../model/plan.ts";
import { type Problem, warning } from "../../model/problem.ts";
import { toText, type Value } from "../../model/value.ts";
import type { Os } from "../../model/world.ts";
import { isSystemVariable } from "../../model/world.ts";
import { quotePosix } from "../../util/text.ts";
import type { Argument } from "../language.ts";
import { checkArg, type DeliveryError, deliveryProblem } from "./limits.ts";

/** A shell drops any other variable, even on its way to another program. */
const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

/** The variables that carry a step's values; null unsets. */
export function buildVariables(
  sent: readonly Argument[],
  os: Os,
  problems: Problem[],
): Record<string, string | null> {
  const variables = new Map<string, string | null>();
  for (const { param, value } of sent) {
    const { channel } = param;
    if (channel.via !== "variable") continue;
    if (isSystemVariable(channel.variable, os)) {
      if (!param.rest && value !== null) problems.push(warnOfSystemVariable(param, channel.variable));
      continue;
    }
    const text = encode(value, channel);
    const fault =
      nameFault(channel) ?? checkList(value, channel) ?? checkArg(`${channel.variable}=${text ?? ""}`, os);
    // The rest arrives as arguments too, which can hold more; a script that reads the variable needs it whole.
    const isSpare = param.rest && !channel.shellQuoted && !channel.found;
    if (!fault) variables.set(channel.variable, text);
    else if (isSpare) variables.set(channel.variable, null);
    else problems.push(deliveryProblem(param, fault));
  }
  return Object.fromEntries(variables);
}

export function warnOfSystemVariable(
  { key, shown }: Pick<TypedParam, "key" | "shown">,
  variable: string,
): Problem {
  const reference = `"\${${shown}}"`;
  return warning(`the value of "${shown}" is not sent, because ${variable} is a system variable`, {
    hint: `Rename the parameter, or add env: { ${variable}: ${reference} } to the entry to overwrite the variable.`,
    about: key,
  });
}

function encode(value: Value, { booleans, shellQuoted }: VariableChannel): string | null {
  if (value === null) return null;
  if (typeof value === "boolean" && booleans) return value ? booleans.true : booleans.false;
  if (!Array.isArray(value)) return toText(value);
  return shellQuoted ? value.map((item) => quotePosix(toText(item))).join(" ") : value.map(toText).join("\n");
}

function nameFault({ variable, found }: VariableChannel): DeliveryError | undefined {
  if (found || VARIABLE_NAME.test(variable)) return undefined;
  return {
    clause: `cannot be sent, because no variable can be called ${variable}`,
    hint: "Rename the parameter with only ASCII letters, digits, - and _, and no digit first. Or use pass: flags.",
  };
}

function checkList(value: Value, { shellQuoted }: VariableChannel): DeliveryError | undefined {
  if (shellQuoted) return undefined;
  if (!Array.isArray(value) || !value.some((item) => /[\r\n]/.test(toText(item)))) return undefined;
  return {
    clause: "has an item with a line break, and a list in a variable has one item per line",
    hint: "Use pass: flags, or remove the line break.",
  };
}
