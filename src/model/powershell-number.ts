/** A hexadecimal number whose top bit is set is negative to PowerShell, so those are left out. */
const NUMBER =
  /^([+-]?)(0x(?![89a-f][\da-f]{7}(?![\da-f]))[\da-f]{1,13}|\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)[ld]?(?:([kmgtp])b)?$/i;

/** Reads a number as PowerShell writes it: `10MB`, `0x10`, `1.5d`. Undefined for other text, or if it is too large. */
export function parsePowerShellNumber(text: string): number | undefined {
  const [, sign, digits, unit] = NUMBER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const size = Number(digits) * 1024 ** (unit ? "kmgtp".indexOf(unit.toLowerCase()) + 1 : 0);
  if (size > Number.MAX_SAFE_INTEGER) return undefined;
  return sign === "-" ? -size : size;
}
