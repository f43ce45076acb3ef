import { showTemplate } from "./references.ts";
import type { Raw, Value } from "./value.ts";

/** Converts a value when there is no parameter type to convert it for. */
export function plainValue(raw: Raw): Value {
  switch (raw.kind) {
    case "null":
      return null;
    case "template":
      return showTemplate(raw.parts);
    case "list":
      return raw.items.map(plainValue);
    case "object":
      return Object.fromEntries(raw.entries.map(([key, member]) => [key, plainValue(member)]));
    case "text":
      if (raw.typed === "boolean") return raw.text === "true";
      return raw.typed ? Number(raw.text) : raw.text;
  }
}

/** A list's items, or else the value itself. */
export function itemsOf(raw: Raw): Raw[] {
  return raw.kind === "list" ? raw.items : [raw];
}

/** A value with each text and key in it changed. */
export function mapText(raw: Raw, change: (text: string) => string): Raw {
  switch (raw.kind) {
    case "text":
      return { ...raw, text: change(raw.text) };
    case "list":
      return { kind: "list", items: raw.items.map((item) => mapText(item, change)) };
    case "object":
      return {
        kind: "object",
        entries: raw.entries.map(([key, value]) => [change(key), mapText(value, change)]),
      };
    default:
      return raw;
  }
}

/** The strings to mask for a secret value. Booleans are left out, or every `true` would be masked. */
export function secretTexts(value: Raw): string[] {
  if (value.kind === "text") return value.typed === "boolean" || value.text === "" ? [] : [value.text];
  if (value.kind === "list") return value.items.flatMap(secretTexts);
  return value.kind === "object" ? value.entries.flatMap(([, member]) => secretTexts(member)) : [];
}

export function isBoolean(value: Raw): boolean {
  return value.kind === "text" && value.typed === "boolean";
}
