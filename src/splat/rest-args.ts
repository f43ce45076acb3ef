import { createLayerValue, INNERMOST, type LayerValue } from "../context/precedence.ts";
import type { TypedParam } from "../model/plan.ts";
import { type Raw, rawText } from "../model/value.ts";

/**
 * Assigns the arguments after `--` to the rest parameters, by name key: one argument each, and all remaining
 * ones to a list. The last parameter gets any surplus, so that its type check rejects it.
 */
export function assignRestArgs(
  takers: readonly TypedParam[],
  args: readonly string[],
  cwd: string,
): Map<string, LayerValue[]> {
  const layerValues = new Map<string, LayerValue[]>();
  const left = args.map(rawText);
  for (const param of takers) {
    const [first] = left;
    if (!first) break;
    const hasSurplus = param === takers.at(-1) && left.length > 1;
    const takesAll = param.type === "list" || param.type === "any" || hasSurplus;
    const items = left.splice(0, takesAll ? left.length : 1);
    const value: Raw = takesAll ? { kind: "list", items } : first;
    const origin = { source: "cli", depth: INNERMOST, base: cwd } as const;
    layerValues.set(param.key, [createLayerValue({ name: param.name, path: [], value }, origin)]);
  }
  return layerValues;
}
