import type { BooleanUse } from "../model/declaration.ts";
import { type BoundValue, describeOrigin, type TypedParam, type Variables } from "../model/plan.ts";
import { type Problem, warning } from "../model/problem.ts";
import { parseBoolean, type RawText } from "../model/value.ts";

const FALSE = /^\$?false$/i;

/** A spelling of true or false in the form that an untyped receiver understands. Undefined for any other text. */
export function inferBoolean({ text, typed }: RawText, param: TypedParam): boolean | string | undefined {
  const { words: args = [], asText } = useOf(param);
  if (asText) return typed === "boolean" ? text : undefined;
  if (!args.includes(text) && !args.includes(text.toLowerCase())) return undefined;
  const truth = parseBoolean(text) === true;
  const { channel } = param;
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
    const message = `"${shown}" gets the text "${text}" from ${from}, and the script may take any text for true`;
    const hint = `For false, pass ${shown}:=false. To settle it, declare its type as boolean or string.`;
    return [warning(message, { at: param.at, hint })];
  });
}

/** A declared type or a list of choices overrules what was inferred from the script. */
function useOf({ booleanUse, loose, type, choices }: TypedParam): BooleanUse {
  return booleanUse && (loose || type === "any") && !choices ? booleanUse : {};
}
