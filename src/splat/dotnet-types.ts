// Tells before the run what PowerShell would not convert to an enum, a [version] or a [guid].
import type { TypedParam } from "../model/plan.ts";
import { toText, type Value } from "../model/value.ts";

const VERSION = /^\s*[+-]?\d+\s*(\.\s*[+-]?\d+\s*){1,3}$/;
const INT_MAX = 2 ** 31 - 1;
/** PowerShell settles these starts of several file attributes itself, as `dir -Attributes d` needs. */
const SHORT_ATTRIBUTE = /^(d|re?|s)$/;

/** Completes "must be …". Text that PowerShell may convert passes, and so is checked when the script starts. */
export function brokenType(value: Value, param: TypedParam): string | undefined {
  const { dotnetType, members } = param;
  const text = toText(value);
  if (members && !isEnumValue(text.trim().toLowerCase(), param)) return `one of ${members.join(", ")}`;
  if (dotnetType === "version") return brokenVersion(text);
  const isGuid = /^[\da-f]{32}$/i.test(text.replace(/[\s(){}-]/g, "")) || /0x|\+/i.test(text);
  return dotnetType === "guid" && !isGuid ? "a GUID" : undefined;
}

function brokenVersion(text: string): string | undefined {
  if (!VERSION.test(text)) return "a version of two to four numbers, such as 1.2";
  const fits = text.split(".").every((part) => Number(part) >= 0 && Number(part) <= INT_MAX);
  return fits ? undefined : `a version with each number from 0 to ${INT_MAX}`;
}

/** A number, the start of one name, or whole names with commas. */
function isEnumValue(text: string, { members = [], memberNumbers, dotnetType }: TypedParam): boolean {
  if (/^[+-]?\d{1,20}$/.test(text)) return !memberNumbers || isDefined(BigInt(text), memberNumbers);
  const names = members.map((member) => member.toLowerCase());
  const indexes = text.split(",").map((part) => names.indexOf(part.trim()));
  if (!indexes.includes(-1))
    return (
      !memberNumbers ||
      isDefined(combine(indexes.map((index) => memberNumbers.values[index] ?? 0)), memberNumbers)
    );
  if (dotnetType === "fileattributes" && SHORT_ATTRIBUTE.test(text)) return true;
  return text !== "" && names.filter((name) => name.startsWith(text)).length === 1;
}

function isDefined(number: bigint, { values, isFlags }: NonNullable<TypedParam["memberNumbers"]>): boolean {
  return isFlags ? (number & ~combine(values)) === 0n : values.includes(Number(number));
}

function combine(values: readonly number[]): bigint {
  return values.reduce((all, value) => all | BigInt(value), 0n);
}
