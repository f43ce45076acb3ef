import { itemsOf } from "../model/raw.ts";
import type { Setting } from "../model/setting.ts";
import { type Raw, rawLiteral, rawText } from "../model/value.ts";
import type { ExpectedType } from "./merge.ts";
import type { LayerValue } from "./precedence.ts";

/** Merges the repeated or comma-separated command-line values of one name, as its type requires. */
export function mergeRepeatedFlags(
  layerValues: readonly LayerValue[],
  expected: ExpectedType | undefined,
): readonly LayerValue[] {
  if (!expected || !layerValues.some(isUndottedCliValue)) return layerValues;
  const repeats = new Map<string | undefined, Setting[]>();
  for (const { setting } of layerValues.filter(isUndottedCliValue).reverse()) {
    const earlier = repeats.get(setting.scope);
    if (earlier) earlier.push(setting);
    else repeats.set(setting.scope, [setting]);
  }
  const joined = new Map([...repeats].map(([scope, settings]) => [scope, joinedValue(settings, expected)]));

  return layerValues.flatMap((layerValue) => {
    const { setting } = layerValue;
    const value = isUndottedCliValue(layerValue) && joined.get(setting.scope);
    if (!value) return layerValue;
    if (setting === repeats.get(setting.scope)?.at(-1))
      return { ...layerValue, setting: { ...setting, value } };
    return expected.type === "any" ? layerValue : [];
  });
}

function isUndottedCliValue({ source, setting }: LayerValue): boolean {
  return source === "cli" && setting.path.length === 0;
}

function joinedValue(settings: Setting[], expected: ExpectedType): Raw | undefined {
  const last = settings.at(-1) as Setting;
  if (last.value.kind === "null") return undefined;
  if (expected.type === "list") return { kind: "list", items: settings.flatMap(typedItems) };
  if (expected.type === "any") {
    const items = typedItems(last);
    return last.typedAs === "powershell" && items.length > 1 ? { kind: "list", items } : undefined;
  }
  if (expected.type === "integer" && settings.every(({ typedAs }) => typedAs === "flag")) {
    const times = settings.reduce((count, setting) => (isTrue(setting) ? count + 1 : 0), 0);
    return rawLiteral(String(times));
  }
  return undefined;
}

function isTrue({ value }: Setting): boolean {
  return value.kind === "text" && value.text === "true";
}

function typedItems({ value, typedAs }: Setting): Raw[] {
  if (value.kind === "null") return [];
  return value.kind === "text" && typedAs === "powershell"
    ? value.text.split(",").map(rawText)
    : itemsOf(value);
}
