// The wording that the short and the full help share.
import { isReserved } from "../../cli/parse/split.ts";
import type { Overview, ParamOverview } from "../../model/overview.ts";
import { toText } from "../../model/value.ts";
import { showNames, showValue } from "../../report/values.ts";

export const USAGE = "Usage: splat [TARGET…] [VALUE…] [OPTION…] [-- ARG…]";

export function usageOf({ hasCommands }: Overview): string {
  return hasCommands ? "Usage: splat [OPTION…] [TARGET] [VALUE…] [ARG…]" : USAGE;
}

export function stepsTitle({ defaults }: Overview, targets: readonly string[]): string {
  const isPlain = targets.length > 0 || defaults.length === 0 || defaults.join() === ".";
  return isPlain ? "Steps:" : `Steps (default: ${showNames(defaults)}):`;
}

/** A parameter that has the name of one of splat's options is set as `name=value`. */
export function spellingOf({ name, type, items = "any" }: ParamOverview): string {
  const placeholder = type === "list" ? `<${items === "any" ? "item" : items}>…` : `<${type}>`;
  if (isReserved(`--${name}`)) return `${name}=${placeholder}`;
  return type === "boolean" ? `--${name}` : `--${name} ${placeholder}`;
}

export function paramFacts(param: ParamOverview): (string | false | undefined)[] {
  const { required, choices, min, max, pattern, pinned, defaultCode, env, secret, rest, only } = param;
  const fallback = param.default === undefined ? defaultCode : showValue(param.default);
  return [
    required && "required",
    only,
    choices && `one of ${choices.map(toText).join(", ")}`,
    min !== undefined && `at least ${min}`,
    max !== undefined && `at most ${max}`,
    pattern !== undefined && `matches ${pattern}`,
    pinned === undefined ? fallback !== undefined && `default ${fallback}` : `pinned to ${showValue(pinned)}`,
    env && `or from $${env}`,
    secret && "secret",
    rest && "takes the arguments after --",
  ];
}
