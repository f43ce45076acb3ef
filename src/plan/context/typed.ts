import type { TypedParam } from "../../model/plan.ts";
import type { Setting } from "../../model/setting.ts";
import { type Raw, rawLiteral, rawText } from "../../model/value.ts";
import type { Offer } from "./offer.ts";

/** What the receiver wants, which decides what repeats and commas on the command line mean. */
export type Want = Pick<TypedParam, "type" | "items" | "choices">;

/** Joins the command line's repeats of one name into a single offer, where the receiver wants them all. */
export function joinTyped(offers: readonly Offer[], want: Want | undefined): readonly Offer[] {
  const last = offers.find(isWholeTyped);
  if (!last || !want) return offers;
  const repeats = offers.filter((offer) => isWholeTyped(offer) && offer.setting.scope === last.setting.scope);
  const value = joinedValue(repeats.map(({ setting }) => setting).reverse(), want);
  if (!value) return offers;

  const joined = { ...last, setting: { ...last.setting, value, typedAs: undefined } };
  const replaced = new Set(want.type === "any" ? [last] : repeats);
  return offers.flatMap((offer) => (offer === last ? [joined] : replaced.has(offer) ? [] : [offer]));
}

function isWholeTyped({ source, setting }: Offer): boolean {
  return source === "cli" && setting.path.length === 0;
}

function joinedValue(settings: Setting[], want: Want): Raw | undefined {
  const last = settings.at(-1) as Setting;
  if (last.value.kind === "null") return undefined;
  if (want.type === "list") return { kind: "list", items: settings.flatMap(itemsOf) };
  if (want.type === "any") {
    const items = itemsOf(last);
    return last.typedAs === "powershell" && items.length > 1 ? { kind: "list", items } : undefined;
  }
  if (want.type === "integer" && settings.every(({ typedAs }) => typedAs === "flag")) {
    const times = settings.reduce((count, setting) => (isTrue(setting) ? count + 1 : 0), 0);
    return rawLiteral(String(times));
  }
  return undefined;
}

function isTrue({ value }: Setting): boolean {
  return value.kind === "text" && value.text === "true";
}

function itemsOf({ value, typedAs }: Setting): Raw[] {
  if (value.kind === "list") return value.items;
  if (value.kind === "null") return [];
  if (value.kind !== "text" || typedAs !== "powershell") return [value];
  return value.text.split(",").map(rawText);
}
