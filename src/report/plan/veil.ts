import { toText, type Value } from "../../model/value.ts";
import { createMask, MASK } from "../../util/mask/index.ts";

/** Hides secrets in the texts and values of a report. */
export interface Veil {
  text(text: string): string;
  /** With `isSecret`, all of it. */
  value(value: Value, isSecret?: boolean): Value;
}

export function createVeil(secrets: readonly string[]): Veil {
  return veilOf(createMask(secrets));
}

export function veilOf(text: Veil["text"]): Veil {
  function value(plain: Value, isSecret = false): Value {
    if (plain === null || plain === "") return plain;
    if (isSecret) return MASK;
    if (typeof plain === "boolean") return plain;
    if (Array.isArray(plain)) return plain.map((item) => value(item));
    if (typeof plain === "object") {
      return Object.fromEntries(Object.entries(plain).map(([key, member]) => [text(key), value(member)]));
    }
    const masked = text(toText(plain));
    return masked === toText(plain) ? plain : masked;
  }
  return { text, value };
}
