import { toText, type Value } from "../model/value.ts";
import { createMask, MASK } from "../util/mask/index.ts";

/** Masks secrets in the texts and values of a report. */
export interface Redactor {
  text(text: string): string;
  /** With `isSecret`, the whole value is masked. */
  value(value: Value, isSecret?: boolean): Value;
}

export function createRedactor(secrets: readonly string[]): Redactor {
  return redactorFromMask(createMask(secrets));
}

export function redactorFromMask(text: Redactor["text"]): Redactor {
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
